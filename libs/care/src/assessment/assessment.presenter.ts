import { Injectable } from '@nestjs/common';
import { Links, single } from '#http';
import { caller, isoInstant } from '#platform';
import { CaseRepository } from '../case/case.repository.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { presentSignature } from '../signature/signature.js';
import { codesOf, evaluate, sourcesOf } from './form/answers.js';
import type { AssessmentDto } from './assessment.dto.js';
import type { Assessment } from './assessment.entity.js';
import { AssessmentRepository } from './assessment.repository.js';
import { CompletionService } from './completion.service.js';
import type { Evaluation } from './form/evaluation.js';
import { flagsOf } from './form/flags.js';

@Injectable()
export class AssessmentPresenter {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly cases: CaseRepository,
    private readonly reach: ReachRepository,
    private readonly completion: CompletionService,
    private readonly links: Links,
  ) {}

  one(assessment: Assessment): Promise<AssessmentDto> {
    return single(this.many([assessment]));
  }

  async many(assessments: Assessment[]): Promise<AssessmentDto[]> {
    const residentIds = assessments.map(({ resident_id }) => resident_id);
    const kept = ['resident:read', 'case:read'];
    const may = await this.reach.permissions([...kept, 'record:read'], residentIds, [], kept);
    const completed = assessments.filter(({ status }) => status === 'completed');
    const writes = await this.cases.permissionsFor('assessment:write', assessments);
    const plans = await this.cases.permissionsFor('care-plan:write', completed);
    const corrections = await this.assessments.correctionsOf(completed);
    const presented: AssessmentDto[] = [];
    for (const assessment of assessments) {
      const { id, case_id, resident_id, instrument, instrument_version, status, corrects } = assessment;
      const evaluation = evaluate(assessment, await this.instruments.of(assessment));
      const path = `/v2/assessment/${id}` as const;
      const editable = status === 'draft' && writes(assessment);
      const isInForce = status === 'completed' && assessment.superseded_by === null;
      presented.push({
        ...fieldsOf(assessment, evaluation),
        ...this.links.stored(assessment, {
          self: `GET ${path}`,
          resident: may('resident:read', resident_id) && `GET /v2/resident/${resident_id}`,
          case: may('case:read', resident_id) && `GET /v2/case/${case_id}`,
          instrument:
            caller().may('instrument:read') && `GET /v2/instrument/${instrument}?version=${instrument_version}`,
          corrects: corrects !== null && `GET /v2/assessment/${corrects}`,
          correction: corrections.has(id) && `GET /v2/assessment/${corrections.get(id)}`,
          update: editable && `PUT ${path}`,
          prefill: editable && may('record:read', resident_id) && `POST ${path}/prefill`,
          complete:
            editable && this.completion.obstacles(assessment, evaluation).length === 0 && `POST ${path}/complete`,
          delete: editable && `DELETE ${path}`,
          correct: isInForce && writes(assessment) && !corrections.has(id) && `POST ${path}/correct`,
          withdraw: isInForce && writes(assessment) && `POST ${path}/withdraw`,
          plan_care: isInForce && plans(assessment) && 'POST /v2/care-plan',
        }),
      });
    }
    return presented;
  }
}

function fieldsOf(
  assessment: Assessment,
  evaluation: Evaluation,
): Omit<AssessmentDto, 'version' | 'created_at' | 'updated_at' | '_links'> {
  const { id, case_id, resident_id, instrument, instrument_version, reference_date, status, answers } = assessment;
  const { completed_at, completed_by_user, completed_by_client, corrects, correction_reason, superseded_by } =
    assessment;
  return {
    id,
    case_id,
    resident_id,
    instrument,
    instrument_version,
    reference_date,
    status,
    answers: Object.fromEntries(codesOf(answers)),
    implied_answers: evaluation.implied,
    missing: evaluation.missing,
    conflicts: evaluation.conflicts,
    sections_left_out: evaluation.leftOut,
    scales: evaluation.scales(),
    flags: flagsOf(evaluation),
    answer_sources: sourcesOf(answers),
    completed_at: completed_at === null ? null : isoInstant(completed_at),
    completed_by: completed_at === null ? undefined : { user_id: completed_by_user, client_id: completed_by_client },
    corrects,
    correction_reason,
    superseded_by,
    withdrawal: assessment.withdrawal ? presentSignature(assessment.withdrawal) : undefined,
  };
}
