import type { INestApplication } from '@nestjs/common';
import { AssessmentService, CarePlanService, CaseService, PrefillService, ResidentService } from '#care';
import { addDays, Clock } from '#platform';
import { WriteService } from '#record';
import { careCoreAnswers, mdsAnswers } from './fictitious-answers.js';
import { fictitiousResident, measurementsOf } from './fictitious-residents.js';

type Assessment = Awaited<ReturnType<AssessmentService['get']>>;

const FORMS = { 'mds3-core': mdsAnswers, 'care-core': careCoreAnswers };

/** By flag: the goal, the scales that can measure it, the step to aim for, and what is done. */
const GOALS: Record<string, [goal: string, scales: string[], step: number, intervention: string, owner: string]> = {
  mood: ['Enjoys company again', ['phq9', 'phq9_ov', 'drs'], -2, 'A group activity twice a week', 'Activities team'],
  adl: [
    'Keeps today’s independence',
    ['pdpm_nursing_function', 'adl_long'],
    0,
    'Standing practice daily',
    'Physiotherapist',
  ],
  pain: ['Pain no longer limits the day', [], 0, 'Review of pain relief', 'Named nurse'],
  falls: ['No more falls', [], 0, 'Check of footwear and lighting', 'Named nurse'],
};

/**
 * Loads a year of quarterly weights and assessments, and a care plan from the fourth that the fifth evaluates. Every
 * tenth resident has left. Every fifth of the others has the last assessment in draft, and so is overdue.
 */
export async function loadResident(
  app: INestApplication,
  number: number,
  organization_id: string,
  instrument: keyof typeof FORMS,
): Promise<void> {
  const daysAgo = (days: number): string => addDays(app.get(Clock).today(), -days);
  const days = [364, 273, 182, 91, 0].map((ago) => daysAgo(ago + number));
  const assessments = app.get(AssessmentService);

  const resident = await app.get(ResidentService).create(fictitiousResident(number));
  const period = { start_date: daysAgo(372 + number), end_date: number % 10 === 0 ? daysAgo(number) : null };
  const stay = await app.get(CaseService).create({ resident_id: resident.id, organization_id, ...period });
  const create = {
    method: 'POST',
    type: 'Observation',
    expected: undefined,
    mustExist: false,
    mustBeNew: false,
  } as const;
  await app
    .get(WriteService)
    .write(measurementsOf(number, resident.id, days).map((resource) => ({ ...create, resource })));

  for (const [quarter, reference_date] of days.entries()) {
    const answers = FORMS[instrument](number, quarter);
    const { id } = await assessments.create({ case_id: stay.id, instrument, reference_date, answers });
    await app.get(PrefillService).prefill(id, {}, undefined);
    if (quarter === 4 && number % 5 === 1) continue;
    const completed = await assessments.complete(id, undefined);
    if (quarter === 3) await plan(app.get(CarePlanService), completed);
    if (quarter === 2 && number % 16 === 1) {
      const correction = {
        reason: 'The fall in the garden was left out.',
        answers: { J1800: '1', J1900A: '1', J1900B: '0', J1900C: '0' },
      };
      await assessments.complete((await assessments.correct(id, correction, undefined)).id, undefined);
    }
  }
}

async function plan(plans: CarePlanService, { id, flags, scales, reference_date }: Assessment): Promise<void> {
  const goals = flags.flatMap(({ id: flag }) => {
    const [description, measures = [], step = 0, intervention = '', owner = ''] = GOALS[flag] ?? [];
    const [target] = measures.flatMap((scale) => {
      const value = scales[scale]?.value;
      return typeof value === 'number' ? { scale, value: Math.max(0, value + step) } : [];
    });
    const interventions = [{ description: intervention, owner }];
    return description ? { flag, description, target, due_date: addDays(reference_date, 92), interventions } : [];
  });
  if (goals.length > 0) await plans.create({ assessment_id: id, title: 'Quarterly plan', goals });
}
