import { CaseService } from '#care';
import { ids, times } from '../../../../test/support/api.js';
import { callerWith, useServices } from '../../../../test/support/services.js';
import { ChangeModule } from './change.module.js';
import { ChangeService } from './change.service.js';

const site = useServices({ imports: [ChangeModule] });

/** Gives a function that reads the ids of what has changed since it was last called. */
async function follower(caller?) {
  const read = (query) => site.call(() => site.get(ChangeService).list({ ...query, limit: 7 }), caller);
  let cursor = (await read({ from: 'now' })).next;
  return async function more() {
    const { items, next } = await read({ cursor });
    cursor = next ?? cursor;
    return [...items.map(({ data }) => data.id), ...(next ? await more() : [])];
  };
}

it('gives each change once to a reader who follows while others write', async () => {
  const more = await follower();
  const seen = [];
  let made;
  void times(60, () => site.make.resident()).then((all) => (made = all));
  while (!made) seen.push(...(await more()));
  expect([...seen, ...(await more())].sort()).toEqual(ids(made).sort());
});

it('tells a ward of a deleted case and of an erasure, which end its reach', async () => {
  const first = await site.make.case();
  const second = await site.make.case({ organization_id: first.organization_id });
  const outside = await site.make.case();
  const more = await follower(callerWith({ organizations: [first.organization_id] }));
  for (const { id } of [first, outside]) await site.service(CaseService).remove(id);
  await site.make.erased(second.resident_id);
  expect(await more()).toEqual([first.id, second.resident_id]);
});
