import { WHOLE_FORM } from '../../../../test/support/factories.js';
import { useServices } from '../../../../test/support/services.js';
import { AssessmentService } from '../assessment/assessment.service.js';
import { AlertService } from './alert.service.js';

const site = useServices();
const alerts = site.service(AlertService);
const assessments = site.service(AssessmentService);
const alertsOf = async (resident_id) => (await alerts.list({ resident_id, limit: 100 })).items;
const statesOf = async (id) => (await alertsOf(id)).map((one) => `${one.status} ${one.source_status}`).reverse();
const answer = ({ id }, answers) => assessments.update(id, { answers });
const PHQ_9 = {
  ...WHOLE_FORM,
  ...Object.fromEntries([...'CDEFGHI'].flatMap((letter) => [1, 2].map((column) => [`D0150${letter}${column}`, '0']))),
  D0150A2: '2',
};
const DISCLOSED = { ...PHQ_9, D0150I1: '1', D0150I2: '1' };

describe('self-harm', () => {
  it('raises one alert from the first answer of a draft to its correction, and another when it is graver', async () => {
    const draft = await site.make.assessment({ answers: PHQ_9 });
    const { resident_id: id } = draft;
    await answer(draft, { D0150I1: '1', D0150I2: null });
    expect(await alertsOf(id)).toMatchObject([{ flag: 'self_harm', sources: [{ assessment_id: draft.id }] }]);
    await answer(draft, { D0150I2: '2' });
    await alerts.acknowledge((await alertsOf(id))[0].id);
    await assessments.complete(draft.id);
    const corrected = await site.make.corrected(draft, { answers: { C0200: '3' } });
    expect(await statesOf(id)).toEqual(['acknowledged current']);

    const graver = await site.make.corrected(corrected, { answers: { D0150I2: '3' } });
    await assessments.withdraw(graver.id, 'Mistaken');
    expect(await statesOf(id)).toEqual(['acknowledged withdrawn', 'open withdrawn']);
  });

  it('outlasts a later denial and a deleted draft, and is raised by each assessment of a day', async () => {
    const stay = await site.make.case();
    await site.make.completed({ case_id: stay.id, answers: DISCLOSED });
    const draft = await site.make.assessment({
      case_id: stay.id,
      instrument: 'care-core',
      answers: { self_harm: '1' },
    });
    await assessments.remove(draft.id);
    await site.make.completed({ case_id: stay.id, reference_date: '2026-03-01', answers: PHQ_9 });
    expect(await statesOf(stay.resident_id)).toEqual(['open current', 'open deleted']);
  });

  it('is raised by an instrument that asks PHQ-9 item 9 and has no flag for it', async () => {
    const codes = ['Not at all', 'Several days'].map((label, index) => ({ code: String(index + 1), label }));
    const items = [{ id: 'Q9', text: 'Ninth', loinc: '44260-8', codes }];
    const { id: instrument } = await site.make.instrument({ sections: [{ id: 'A', title: 'Mood', items }] });
    const draft = await site.make.assessment({ instrument, answers: { Q9: '1' } });
    expect(await alertsOf(draft.resident_id)).toEqual([]);
    await answer(draft, { Q9: '2' });
    expect(await alertsOf(draft.resident_id)).toMatchObject([{ flag: 'self_harm' }]);
  });

  it("goes by a form's own urgent flag where its answers are in unknown words", async () => {
    const codes = [
      { code: 'A', label: 'En absoluto' },
      { code: 'B', label: 'A veces' },
    ];
    const { id } = await site.make.instrument({
      sections: [{ id: 'A', title: 'A', items: [{ id: 'Q', text: 'Q', loinc: '44260-8', codes }] }],
      flags: [{ id: 'risk', title: 'Risk', urgent: true, criteria: [{ when: [{ item: 'Q', is: ['B'] }] }] }],
    });
    const draft = await site.make.assessment({ instrument: id, answers: { Q: 'A' } });
    expect(await alertsOf(draft.resident_id)).toEqual([]);
    await answer(draft, { Q: 'B' });
    expect(await alertsOf(draft.resident_id)).toMatchObject([{ flag: 'risk' }]);
  });
});

it("is raised by an uploaded instrument's urgent flag, and by no other flag", async () => {
  const criteria = [{ when: [{ item: 'Q1', is: ['1'] }] }];
  const flags = [
    { id: 'choking', title: 'Choking', urgent: true, criteria },
    { id: 'diet', title: 'Diet', criteria },
  ];
  const { id: instrument } = await site.make.instrument({ flags });
  const { resident_id } = await site.make.completed({ instrument, answers: { Q1: '1' } });
  expect(await alertsOf(resident_id)).toMatchObject([{ flag: 'choking', title: 'Choking', detail: 'Awake?: Yes' }]);
});
