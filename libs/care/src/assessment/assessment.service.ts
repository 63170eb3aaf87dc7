import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, type Page, type PageRequest, requireVersion, ResidentHolders } from '#database';
import { isTrue } from '#http';
import { Conflict, Invalid, NotFound, auditContext } from '#platform';
import { CaseRepository } from '../case/case.repository.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { RecordAnswerService } from '../prefill/record-answer.service.js';
import { ResidentService } from '../resident/resident.service.js';
import { droppedItems, evaluate, withAnswers } from './form/answers.js';
import type {
  AssessmentDto,
  AssessmentQuery,
  CorrectionDto,
  CreateAssessmentDto,
  UpdateAssessmentDto,
} from './assessment.dto.js';
import { type Answers, Assessment } from './assessment.entity.js';
import { AssessmentPresenter } from './assessment.presenter.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';
import { CompletionService } from './completion.service.js';
import { DraftService, type LockedAssessment, newDraft } from './draft.service.js';
import { originalIdOf } from './timeline.js';
import { WithdrawalService } from './withdrawal.service.js';

@Injectable()
export class AssessmentService {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly cases: CaseRepository,
    private readonly residents: ResidentService,
    private readonly instruments: InstrumentRepository,
    private readonly drafts: DraftService,
    private readonly completion: CompletionService,
    private readonly record: RecordAnswerService,
    private readonly twin: AssessmentTwin,
    private readonly withdrawal: WithdrawalService,
    private readonly present: AssessmentPresenter,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'assessments',
      rows: assessments.heldRows,
      exported: { scope: 'assessment:read', page: (id, request) => this.page(id, request) },
    });
  }

  async create({ case_id, reference_date, answers = {}, ...input }: CreateAssessmentDto): Promise<AssessmentDto> {
    const stay = await this.cases.findLocked(case_id);
    const instrument = await this.instruments.newest(input.instrument);
    if (!stay || !instrument) {
      throw new Invalid([
        ...(stay ? [] : [{ field: 'case_id', message: 'names no case' }]),
        ...(instrument ? [] : [{ field: 'instrument', message: 'names no instrument: see GET /v2/instruments' }]),
      ]);
    }
    await this.drafts.requireWritable(stay);
    const draft = newDraft(stay, instrument, reference_date, withAnswers({}, answers, instrument));
    await this.drafts.insert(draft, instrument);
    return this.present.one(draft);
  }

  async get(id: string): Promise<AssessmentDto> {
    return this.present.one(await this.drafts.find(id));
  }

  async ofResident(residentId: string, query: AssessmentQuery): Promise<Page<AssessmentDto> | AssessmentDto> {
    const { resident } = await this.residents.findKnown(residentId);
    if (!isTrue(query.latest)) return this.page(resident.id, query);
    const [latest] = (await this.assessments.newestFirst(resident.id, { limit: 1 }, false)).items;
    if (!latest) throw new NotFound(`Resident ${residentId} has no assessment.`);
    auditContext().resourceId = latest.id;
    return this.present.one(latest);
  }

  /** Answers are merged under the resident's lock, so two systems that set different items both keep theirs. */
  async update(id: string, changes: UpdateAssessmentDto, expected: ExpectedVersions): Promise<AssessmentDto> {
    const locked = await this.drafts.findDraftForChange(id, expected);
    const draft = locked.assessment;
    requireSame(draft, changes, 'cannot be changed');
    const { reference_date = draft.reference_date } = changes;
    const given = withAnswers(draft.answers, changes.answers ?? {}, locked.instrument);
    const { answers, withdrawn } = await this.afterMove(locked, { ...draft, reference_date, answers: given });
    return { ...(await this.present.one(await this.drafts.change(locked, { reference_date, answers }))), withdrawn };
  }

  async complete(id: string, expected: ExpectedVersions): Promise<AssessmentDto> {
    const locked = await this.drafts.findDraftForChange(id, expected);
    const { assessment: draft, instrument } = locked;
    const answers = await this.record.stillSupported(locked);
    const signed = this.completion.sign(draft, evaluate(draft, instrument), droppedItems(draft.answers, answers));
    const completed = await this.drafts.change(locked, { ...signed, answers });
    await this.completion.followUp(completed, locked.stay);
    return this.present.one(completed);
  }

  /** Starts a draft from a completed assessment, which stays in force until that draft is completed. */
  async correct(id: string, correction: CorrectionDto, expected: ExpectedVersions): Promise<AssessmentDto> {
    const locked = await this.drafts.findForChange(id);
    const { assessment: wrong, stay, instrument } = locked;
    if (wrong.status === 'draft') throw new Conflict('The assessment is still a draft: change it with PUT.');
    if (wrong.status === 'withdrawn') throw new Conflict('The assessment is withdrawn. Start a new one.');
    requireSame(wrong, correction, `cannot be changed: POST /v2/assessment/${id}/withdraw, and start a new assessment`);
    const other = (await this.assessments.correctionsOf([wrong])).get(id);
    if (other) {
      const advice = wrong.superseded_by ? 'Correct that one instead' : 'Complete or delete that draft';
      throw new Conflict(`The assessment has a correction already, ${other}. ${advice}.`);
    }
    requireVersion(wrong, expected);

    const { reason, reference_date = wrong.reference_date, answers = {} } = correction;
    const copy = {
      ...newDraft(stay, instrument, reference_date, withAnswers(wrong.answers, answers, instrument)),
      corrects: id,
      original_id: originalIdOf(wrong),
      correction_reason: reason,
    };
    const { answers: kept, withdrawn } = await this.afterMove(locked, copy);
    const draft = { ...copy, answers: kept };
    auditContext().changed('corrects', 'correction_reason');
    await this.drafts.insert(draft, instrument, wrong);
    return { ...(await this.present.one(draft)), withdrawn };
  }

  async withdraw(id: string, reason: string, expected: ExpectedVersions): Promise<AssessmentDto> {
    const { assessment, stay } = await this.drafts.findForChange(id);
    if (assessment.status === 'draft') throw new Conflict('The assessment is still a draft: delete it instead.');
    if (assessment.status === 'withdrawn') throw new Conflict('The assessment is withdrawn already.');
    if (assessment.superseded_by) {
      const { id: last } = await this.assessments.inForce(id);
      throw new Conflict(`The assessment has been superseded. To withdraw it with its corrections, withdraw ${last}.`);
    }
    requireVersion(assessment, expected);
    return this.present.one(await this.withdrawal.withdraw(assessment, stay, reason));
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twin.prepareToDelete();
    const { assessment } = await this.drafts.findDraftForChange(id, expected);
    await this.drafts.remove(assessment);
  }

  /** A new date moves the items' windows, so prefilled answers that the record does not give for it are withdrawn. */
  private async afterMove(
    before: LockedAssessment,
    draft: Assessment,
  ): Promise<{ answers: Answers; withdrawn?: string[] }> {
    if (draft.reference_date === before.assessment.reference_date) return { answers: draft.answers };
    const answers = await this.record.stillSupported({ ...before, assessment: draft });
    return { answers, withdrawn: droppedItems(draft.answers, answers) };
  }

  private async page(residentId: string, request: PageRequest): Promise<Page<AssessmentDto>> {
    const page = await this.assessments.newestFirst(residentId, request);
    return page.with(await this.present.many(page.items));
  }
}

const FIXED_FIELDS = ['case_id', 'resident_id', 'instrument'] as const;

function requireSame(
  assessment: Assessment,
  given: Partial<Pick<Assessment, (typeof FIXED_FIELDS)[number]>>,
  message: string,
): void {
  const changed = FIXED_FIELDS.filter((field) => (given[field] ?? assessment[field]) !== assessment[field]);
  if (changed.length > 0) throw new Invalid(changed.map((field) => ({ field, message })));
}
