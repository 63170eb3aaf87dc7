import { WHOLE_FORM } from '../../../../test/support/factories.js';
import { useServices } from '../../../../test/support/services.js';
import { CarePlanService } from './care-plan.service.js';

const site = useServices();
const plans = site.service(CarePlanService);
const goal = (flag, target?, more?) => ({ flag, description: `Less trouble with ${flag}`, target, ...more });
const plan = (assessment, ...goals) => plans.create({ assessment_id: assessment.id, goals });
const outcomesOf = async ({ id }) => (await plans.get(id)).goals.map(({ evaluation }) => evaluation?.outcome);

const TROUBLED = {
  anger: '2',
  crying: '2',
  fears: '2',
  hygiene: '3',
  verbal_abuse: '1',
  pain_frequency: '1',
  pain_intensity: '3',
  fall: '1',
};

it('evaluates each goal against the next completed assessment, and no later one', async () => {
  const stay = await site.make.case();
  await site.make.careCore(stay, '2026-01-10');
  const baseline = await site.make.careCore(stay, '2026-02-01', TROUBLED);
  const made = await plan(
    baseline,
    goal('mood', { scale: 'drs', value: 2 }, { interventions: [{ description: 'Choir', owner: 'Activities team' }] }),
    goal('mood', { scale: 'drs', value: 0 }),
    goal('adl', { scale: 'adl_hierarchy', value: 1 }),
    goal('behaviour', { scale: 'abs', value: 0 }),
    goal('nutrition', { scale: 'bmi', value: 24, comparator: 'at_least' }),
    goal('pain'),
    goal('falls'),
  );
  expect(made.goals[0]).toMatchObject({
    target: { comparator: 'at_most' },
    baseline: { value: 6, flag_raised: true },
    interventions: [{ owner: 'Activities team', status: 'in-progress' }],
  });
  await site.make.assessment({ case_id: stay.id, instrument: 'care-core', reference_date: '2026-03-01' });
  expect(await outcomesOf(made)).toEqual(Array(7).fill(undefined));

  const next = await site.make.careCore(stay, '2026-05-01', {
    crying: '2',
    hygiene: '3',
    verbal_abuse: '2',
    weight: '68',
    fall: '1',
  });
  await site.make.careCore(stay, '2026-08-01');
  expect(await outcomesOf(made)).toEqual(['met', 'improved', 'unchanged', 'worsened', 'improved', 'met', 'not_met']);
  expect((await plans.get(made.id)).goals[0].evaluation).toEqual({
    assessment_id: next.id,
    reference_date: '2026-05-01',
    value: 2,
    change: -4,
    flag_raised: false,
    outcome: 'met',
  });
});

it('waits for an assessment that looked, and follows corrections of either end', async () => {
  const stay = await site.make.case();
  const assess = (reference_date, more) =>
    site.make.completed({ case_id: stay.id, reference_date, answers: { ...WHOLE_FORM, ...more } });
  const baseline = await assess('2026-02-01', { J1800: '1', J1900A: '1', J1900B: '0', J1900C: '0' });
  const made = await plan(baseline, goal('falls'), goal('cognition', { scale: 'bims', value: 10 }));
  const next = await assess('2026-03-01');
  await assess('2026-04-01', { J1800: '-' });
  expect(await outcomesOf(made)).toEqual([undefined, 'unchanged']);
  await assess('2026-05-01', { J1800: '0' });
  await site.make.corrected(baseline, { answers: { C0200: '0' } });
  expect(await outcomesOf(made)).toEqual(['met', 'improved']);
  await site.make.corrected(next, { answers: { C0200: '3' } });
  expect(await outcomesOf(made)).toEqual(['met', 'met']);
});

it('looks at the 20 assessments after the baseline, whatever else was completed on its day', async () => {
  const stay = await site.make.case();
  await site.make.careCore(stay, '2026-02-01');
  const baseline = await site.make.careCore(stay, '2026-02-01', TROUBLED);
  const made = await plan(baseline, goal('falls'), goal('mood', { scale: 'drs', value: 0 }));
  for (let count = 1; count < 20; count++) await site.make.careCore(stay, '2026-02-01', { fall: '-', crying: '-' });
  await site.make.careCore(stay, '2026-03-01', { crying: '-' });
  await site.make.careCore(stay, '2026-04-01');
  expect(await outcomesOf(made)).toEqual(['met', undefined]);
});
