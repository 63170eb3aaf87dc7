import { Injectable } from '@nestjs/common';
import { addDays, Clock, Settings } from '#platform';
import { ResidentObservations } from '#record';
import { evaluate, hasPrefilled, withoutPrefilled } from '../assessment/answers.js';
import type { Answers, Assessment } from '../assessment/assessment.entity.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import type { Held } from '../assessment/drafts.js';
import { flagsOf } from '../assessment/flags.js';
import { CaseRepository } from '../case/case.repository.js';
import { casesOfStay } from '../case/succession.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { Columns } from './columns.js';
import { type Disclosure, heeding } from './disclosures.js';
import { merge, type Merged } from './merge.js';
import { Proposer } from './proposals.js';
import { Readings } from './readings.js';
import type { Milestones } from './windows.js';

const MAX_OTHER_ASSESSMENTS = 100;

/** The answers that a resident's record gives to a draft, as both stand now. Nothing is stored. */
@Injectable()
export class RecordAnswers {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly cases: CaseRepository,
    private readonly instruments: InstrumentRepository,
    private readonly residents: ResidentTwin,
    private readonly observations: ResidentObservations,
    private readonly clock: Clock,
    private readonly settings: Settings,
  ) {}

  prefilled(held: Held): Promise<Merged> {
    return this.merged(held, withoutPrefilled(held.assessment.answers));
  }

  /** The draft's answers, without the prefilled ones that the record no longer gives. It adds none. */
  async stillSupported(held: Held): Promise<Answers> {
    const { answers } = held.assessment;
    if (!hasPrefilled(answers)) return answers;
    const fresh = await this.merged(held, answers);
    return Object.fromEntries(Object.entries(fresh.answers).filter(([item, { code }]) => answers[item]?.code === code));
  }

  /** @param begun The answers whose sections count as begun. */
  private async merged(held: Held, begun: Answers): Promise<Merged> {
    const { assessment: draft, instrument } = held;
    const milestones = await this.milestonesOf(held);
    const columns = new Columns(instrument, Object.keys(begun), milestones.lastAssessed === undefined);
    const proposer = new Proposer(instrument, milestones, columns, withoutPrefilled(draft.answers));
    const { codes, from } = proposer.wanted;
    const { reference } = await this.residents.referenceTo(draft.resident_id);
    // The search goes by instants, and a time's written day may be up to two days from ours.
    const observations = await this.observations.coded(
      reference,
      codes,
      addDays(from, -2),
      addDays(draft.reference_date, 2),
    );
    const readings = new Readings(observations, this.clock, this.settings.timeZone);
    const proposed = proposer.propose(readings);
    const [since] = proposed.flatMap(({ deniesSince }) => deniesSince ?? []).sort();
    const disclosures = since ? await this.disclosures(draft, since) : [];
    return merge(
      draft.answers,
      proposed.map((proposal) => heeding(proposal, disclosures, instrument)),
      instrument,
    );
  }

  private async disclosures(draft: Assessment, since: string): Promise<Disclosure[]> {
    const disclosures: Disclosure[] = [];
    for (const assessment of await this.assessments.othersSince(draft, since, MAX_OTHER_ASSESSMENTS)) {
      const flags = flagsOf(evaluate(assessment, await this.instruments.of(assessment)));
      disclosures.push(...flags.filter(({ urgent }) => urgent).map((flag) => ({ assessment, flag })));
    }
    return disclosures;
  }

  private async milestonesOf({ assessment, stay }: Held): Promise<Milestones> {
    const others = stay.previous_case_id === null ? [] : await this.cases.ofResident({ id: stay.resident_id });
    const cases = casesOfStay(stay, others);
    const caseIds = cases.map(({ id }) => id);
    return {
      referenceDate: assessment.reference_date,
      entry: (cases.at(-1) ?? stay).start_date,
      lastAssessed: await this.assessments.lastDayBefore(assessment, caseIds),
    };
  }
}
