import { Injectable } from '@nestjs/common';
import { addDays, Clock, Settings } from '#platform';
import { ResidentObservations } from '#record';
import { AlertRepository } from '../alert/alert.repository.js';
import { SELF_HARM } from '../alert/findings/finding.js';
import { evaluate, hasPrefilled, withoutPrefilled } from '../assessment/form/answers.js';
import type { Answers, Assessment } from '../assessment/assessment.entity.js';
import { responseIdOf } from '../assessment/assessment.fhir.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import type { LockedAssessment } from '../assessment/draft.service.js';
import { flagsOf } from '../assessment/form/flags.js';
import { CaseRepository } from '../case/case.repository.js';
import { casesOfStay } from '../case/succession.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { Columns } from './columns.js';
import { type Disclosure, overruleDenial } from './disclosures.js';
import { merge, type Merged } from './merge.js';
import type { LeftOutDto } from './prefill.dto.js';
import { Proposer } from './proposals.js';
import { Readings } from './readings.js';
import type { Milestones } from './windows.js';

interface Prefilled extends Merged {
  left_out: LeftOutDto[];
}

const MAX_OTHER_ASSESSMENTS = 100;

/** Works out the answers that a resident's current record gives to a draft. It stores nothing. */
@Injectable()
export class RecordAnswerService {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly alerts: AlertRepository,
    private readonly cases: CaseRepository,
    private readonly instruments: InstrumentRepository,
    private readonly residents: ResidentTwin,
    private readonly observations: ResidentObservations,
    private readonly clock: Clock,
    private readonly settings: Settings,
  ) {}

  prefilled(locked: LockedAssessment): Promise<Prefilled> {
    return this.merged(locked, withoutPrefilled(locked.assessment.answers));
  }

  /** Returns the draft's answers without the prefilled ones that the record no longer gives. It adds none. */
  async stillSupported(locked: LockedAssessment): Promise<Answers> {
    const { answers } = locked.assessment;
    if (!hasPrefilled(answers)) return answers;
    const fresh = await this.merged(locked, answers);
    return Object.fromEntries(Object.entries(fresh.answers).filter(([item, { code }]) => answers[item]?.code === code));
  }

  /** @param begun The answers whose sections count as begun. */
  private async merged(locked: LockedAssessment, begun: Answers): Promise<Prefilled> {
    const { assessment: draft, instrument } = locked;
    const milestones = await this.milestonesOf(locked);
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
    const merged = merge(
      draft.answers,
      proposed.map((proposal) => overruleDenial(proposal, disclosures, instrument)),
      instrument,
    );
    return { ...merged, left_out: proposer.leftOut(readings) };
  }

  private async disclosures(draft: Assessment, since: string): Promise<Disclosure[]> {
    const disclosures: Disclosure[] = [];
    for (const assessment of await this.assessments.othersSince(draft, since, MAX_OTHER_ASSESSMENTS)) {
      const flags = flagsOf(evaluate(assessment, await this.instruments.of(assessment)));
      const resource = `QuestionnaireResponse/${responseIdOf(assessment)}`;
      for (const { id, title, urgent } of flags)
        if (urgent) disclosures.push({ flag: id, resource, day: assessment.reference_date, value: title });
    }
    return [...disclosures, ...(await this.selfHarmInRecord(draft))];
  }

  /** Reads self-harm from alerts, acknowledged ones too, as they cover every code and QuestionnaireResponses. */
  private async selfHarmInRecord({ resident_id, reference_date }: Assessment): Promise<Disclosure[]> {
    const alerts = await this.alerts.ofResident(resident_id);
    return alerts.flatMap(({ sources, created_at }) =>
      sources.flatMap(({ reference, assessment, status, finding }) => {
        if (assessment || status !== 'current' || finding.flag !== SELF_HARM) return [];
        const day = finding.found_at ? this.clock.dayOf(finding.found_at) : this.clock.dayAt(created_at);
        return day > reference_date ? [] : { flag: SELF_HARM, resource: reference, day, value: finding.detail };
      }),
    );
  }

  private async milestonesOf({ assessment, stay }: LockedAssessment): Promise<Milestones> {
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
