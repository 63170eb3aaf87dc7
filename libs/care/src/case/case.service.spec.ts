import { ids, times } from '../../../../test/support/api.js';
import { MISSING_ID } from '../../../../test/support/factories.js';
import { callerWith, outcomeOf, outcomesOf, refusedFields, useServices } from '../../../../test/support/services.js';
import { AssessmentService } from '../assessment/assessment.service.js';
import { ResidentService } from '../resident/resident.service.js';
import { CaseService } from './case.service.js';

const site = useServices();
const cases = site.service(CaseService);
const another = ({ resident_id, organization_id }, start_date, end_date) =>
  cases.create({ resident_id, organization_id, start_date, end_date });

it('names every reference and date that is wrong', async () => {
  const opening = another({ resident_id: MISSING_ID, organization_id: MISSING_ID }, '2026-02-01', '2026-01-31');
  expect(await refusedFields(opening)).toEqual(['end_date', 'organization_id', 'resident_id']);
});

it.each([
  ['2026-02-01', '2026-03-02', 'conflict'],
  ['2026-03-30', null, 'conflict'],
  ['2026-03-10', '2026-03-10', 'conflict'],
  ['2026-01-01', null, 'conflict'],
  ['2026-03-01', '2026-03-31', 'conflict'],
  ['2026-02-01', '2026-03-01', 'done'],
  ['2026-03-31', null, 'done'],
])('beside a case in March, opening one from %s to %s ends as %s', async (start, end, outcome) => {
  const march = await site.make.case({ start_date: '2026-03-01', end_date: '2026-03-31' });
  expect(await outcomeOf(another(march, start, end))).toBe(outcome);
});

it('allows the same period in another organization, but not a move into an overlap', async () => {
  const first = await site.make.case();
  const second = await site.make.case({ resident_id: first.resident_id });
  await expect(cases.update(second.id, { organization_id: first.organization_id })).rejects.toMatchObject({
    category: 'conflict',
    message: expect.stringContaining(first.id),
  });
});

it('opens one of many concurrent overlapping cases', async () => {
  const place = { resident_id: (await site.make.resident()).id, organization_id: (await site.make.organization()).id };
  const outcomes = await times(8, (n) => outcomeOf(another(place, `2026-01-0${n + 1}`)));
  expect(outcomes.sort()).toEqual([...Array(7).fill('conflict'), 'done']);
});

it('closes and reopens, but neither strands an assessment nor changes its resident', async () => {
  const stay = await site.make.case();
  await site.make.assessment({ case_id: stay.id, reference_date: '2026-02-10' });
  const change = (changes) => cases.update(stay.id, changes);
  expect(await change({ end_date: '2026-02-10' })).toMatchObject({ start_date: '2026-01-01', end_date: '2026-02-10' });
  expect(await outcomeOf(change({ end_date: '2026-02-09' }))).toBe('conflict');
  expect((await change({ end_date: null })).end_date).toBeNull();
  expect(await outcomeOf(change({ start_date: '2026-02-11' }))).toBe('conflict');
  expect(await refusedFields(change({ resident_id: (await site.make.resident()).id }))).toEqual(['resident_id']);
});

it('is deleted only when it has no assessment', async () => {
  const { id, case_id } = await site.make.assessment();
  await expect(cases.remove(case_id)).rejects.toHaveProperty('details.dependents', [{ type: 'assessment', count: 1 }]);
  await site.service(AssessmentService).remove(id);
  await cases.remove(case_id);
  expect(await outcomeOf(cases.get(case_id))).toBe('not-found');
});

it('never outlives a resident who is deleted at the same moment', async () => {
  const organization_id = (await site.make.organization()).id;
  for (let round = 0; round < 8; round++) {
    const { id } = await site.make.resident();
    const calls = [
      another({ resident_id: id, organization_id }, '2026-01-01'),
      site.service(ResidentService).remove(id),
    ];
    expect([
      ['done', 'conflict'],
      ['invalid', 'done'],
    ]).toContainEqual(await Promise.all(calls.map(outcomeOf)));
  }
});

it('shows a ward only its own case of a resident who has left it', async () => {
  const ended = await site.make.case({ end_date: '2026-01-31' });
  const next = await site.make.case({ resident_id: ended.resident_id, start_date: '2026-02-01' });
  const ward = site.service(CaseService, callerWith({ organizations: [ended.organization_id] }), 'case:read');
  expect(ids((await ward.ofResident(ended.resident_id)).cases)).toEqual([ended.id]);
  expect(await outcomesOf([ward.get(ended.id), ward.get(next.id)])).toEqual(['done', 'not-found']);
});
