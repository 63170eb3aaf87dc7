import { Injectable } from '@nestjs/common';
import { created, deleted, type ExpectedVersions, requireVersion, revised } from '#database';
import { Conflict, NotFound, auditContext } from '#platform';
import type { Case } from '../case/case.entity.js';
import { CaseRepository } from '../case/case.repository.js';
import { describePeriod, includesDay } from '../case/period.js';
import type { Instrument } from '../instrument/instrument.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { changedItems, evaluate } from './form/answers.js';
import { AssessmentChangeService } from './assessment-change.service.js';
import type { Answers, Assessment } from './assessment.entity.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';

/** An assessment that was read under its resident's lock, and that the caller may change. */
export interface LockedAssessment {
  assessment: Assessment;
  stay: Case;
  instrument: Instrument;
}

const NOT_COMPLETED = { scales: null, completed_at: null, completed_by_user: null, completed_by_client: null };
const ORIGINAL = { corrects: null, original_id: null, correction_reason: null, superseded_by: null, withdrawal: null };

export function newDraft(stay: Case, instrument: Instrument, reference_date: string, answers: Answers): Assessment {
  requireWithin(stay, reference_date);
  noteAnswers({}, answers);
  return {
    ...created({ case_id: stay.id, instrument: instrument.id, reference_date, answers }),
    ...NOT_COMPLETED,
    ...ORIGINAL,
    resident_id: stay.resident_id,
    instrument_version: instrument.version,
    status: 'draft',
    response_id: null,
  };
}

/** The steps that every change to a draft takes. */
@Injectable()
export class DraftService {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly cases: CaseRepository,
    private readonly residents: ResidentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly reach: ReachRepository,
    private readonly twin: AssessmentTwin,
    private readonly changes: AssessmentChangeService,
  ) {}

  async find(id: string): Promise<Assessment> {
    const assessment = await this.assessments.find(id);
    if (!assessment) throw NotFound.of('assessment', id);
    return assessment;
  }

  async findForChange(id: string): Promise<LockedAssessment> {
    const assessment = await this.residents.underLock(() => this.assessments.find(id));
    const stay = assessment && (await this.cases.find(assessment.case_id));
    if (!assessment || !stay) throw NotFound.of('assessment', id);
    await this.requireWritable(stay);
    return { assessment, stay, instrument: await this.instruments.of(assessment) };
  }

  async findDraftForChange(id: string, expected: ExpectedVersions): Promise<LockedAssessment> {
    const locked = await this.findForChange(id);
    if (locked.assessment.status === 'withdrawn')
      throw new Conflict('The assessment is withdrawn, and cannot be changed or deleted.');
    if (locked.assessment.status !== 'draft') {
      throw new Conflict(
        `The assessment is completed, and cannot be changed or deleted. To correct it, POST /v2/assessment/${id}/correct.`,
      );
    }
    requireVersion(locked.assessment, expected);
    return locked;
  }

  async requireWritable(stay: Case): Promise<void> {
    requireCovered(await this.reach.coverageOf('assessment:write'), stay.organization_id);
  }

  async insert(draft: Assessment, instrument: Instrument, corrected?: Assessment): Promise<void> {
    await this.twin.create(draft, evaluate(draft, instrument), corrected);
    await this.assessments.insert(draft);
    await this.changes.notify({ assessment: draft });
  }

  async change(
    { assessment: before, stay, instrument }: LockedAssessment,
    changes: Partial<Assessment>,
  ): Promise<Assessment> {
    const assessment = revised(before, changes);
    if (assessment === before) return before;
    requireWithin(stay, assessment.reference_date);
    noteAnswers(before.answers, assessment.answers);
    await this.assessments.update(assessment);
    await this.twin.update(assessment, evaluate(assessment, instrument));
    await this.changes.notify({ assessment, before });
    return assessment;
  }

  async remove(before: Assessment): Promise<void> {
    const assessment = deleted(before);
    await this.twin.remove(before);
    await this.assessments.update(assessment);
    await this.changes.notify({ assessment, before });
  }
}

function requireWithin(stay: Case, day: string): void {
  if (stay.death && day > stay.death.day)
    throw Conflict.field('reference_date', `must not be after ${stay.death.day}, as the resident has died`);
  if (!includesDay(stay, day))
    throw Conflict.field('reference_date', `must lie within the case, ${describePeriod(stay)}`);
}

function noteAnswers(before: Answers, after: Answers): void {
  auditContext().changed(...changedItems(before, after).map((item) => `answers.${item}`));
}
