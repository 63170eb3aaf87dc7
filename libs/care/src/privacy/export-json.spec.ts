import { json } from 'node:stream/consumers';
import { exportJson } from './export-json.js';

it('is whole JSON even if the rows of a promised page were deleted meanwhile', async () => {
  const pages = {
    first: { items: [{ id: 1, _links: {} }, { id: 2 }], next: 'second' },
    second: { items: [], next: 'third' },
    third: { items: [{ id: 3 }], next: 'last' },
    last: { items: [] },
  };
  const lists = { drafts: async ({ cursor = 'first' }) => pages[cursor], plans: async () => ({ items: [] }) };
  const versions = [
    { kind: 'shared', reference: 'Group/choir' },
    { kind: 'current', content: '{"id":"a"}' },
  ];
  expect(await json(exportJson({ resident: {} }, lists, versions))).toEqual({
    resident: {},
    drafts: [{ id: 1 }, { id: 2 }, { id: 3 }],
    plans: [],
    fhir: [{ current: true, resource: { id: 'a' } }],
    shared_with_others: ['Group/choir'],
  });
});
