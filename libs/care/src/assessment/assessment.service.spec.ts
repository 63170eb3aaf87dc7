import { MISSING_ID, WHOLE_FORM } from '../../../../test/support/factories.js';
import { outcomeOf, refusedFields, useServices } from '../../../../test/support/services.js';
import { AssessmentService } from './assessment.service.js';

const site = useServices();
const assessments = site.service(AssessmentService);

describe('a draft', () => {
  it('lies within its case', async () => {
    const { id: case_id } = await site.make.case({ start_date: '2026-01-10', end_date: '2026-01-20' });
    const days = ['2026-01-09', '2026-01-10', '2026-01-20', '2026-01-21'];
    const starts = days.map((reference_date) => outcomeOf(site.make.assessment({ case_id, reference_date })));
    expect(await Promise.all(starts)).toEqual(['conflict', 'done', 'done', 'conflict']);
    const draft = await site.make.assessment({ case_id, reference_date: '2026-01-15' });
    expect(await outcomeOf(assessments.update(draft.id, { reference_date: '2026-01-21' }))).toBe('conflict');
  });

  it('needs a case and an instrument, and keeps them', async () => {
    const wrong = { case_id: MISSING_ID, instrument: 'unknown' };
    expect(await refusedFields(site.make.assessment(wrong))).toEqual(['case_id', 'instrument']);
    const draft = await site.make.assessment();
    expect(await refusedFields(assessments.update(draft.id, wrong))).toEqual(['case_id', 'instrument']);
  });
});

describe('completing', () => {
  it('is refused, and not offered, while answers are missing or in conflict', async () => {
    const draft = await site.make.assessment({ answers: { ...WHOLE_FORM, B0700: null, C0700: '1' } });
    expect(draft).toMatchObject({ missing: ['B0700'], conflicts: [{ field: 'answers.C0700' }] });
    expect(draft._links.complete).toBeUndefined();
    expect(await refusedFields(assessments.complete(draft.id), 'conflict')).toEqual(['answers.B0700', 'answers.C0700']);
  });

  it('waits for the reference date, so that a mistyped year can still be corrected', async () => {
    const draft = await site.make.assessment({ answers: WHOLE_FORM, reference_date: '2962-02-01' });
    expect(draft._links.complete).toBeUndefined();
    expect(await refusedFields(assessments.complete(draft.id), 'conflict')).toEqual(['reference_date']);
  });

  it('never lets an answer land after it', async () => {
    for (let round = 0; round < 6; round++) {
      const { id } = await site.make.assessment({ answers: WHOLE_FORM });
      const [completed, change] = await Promise.all([
        assessments.complete(id),
        outcomeOf(assessments.update(id, { answers: { C0200: '3' } })),
      ]);
      expect(completed.scales.bims.value).toBe(change === 'done' ? 10 : 9);
      expect(await assessments.get(id)).toEqual(completed);
    }
  });
});
