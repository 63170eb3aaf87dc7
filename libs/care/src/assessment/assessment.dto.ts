import { ApiExtraModels, getSchemaPath } from '@nestjs/swagger';
import {
  ChangesOf,
  checkObject,
  Choice,
  Day,
  EXAMPLE_TIME,
  Field,
  FieldErrorDto,
  Id,
  PageQuery,
  RepresentationOf,
  Shown,
  Text,
} from '#http';
import { SignatureDto } from '../signature/signature.js';
import { ASSESSMENT_STATUSES } from './assessment.entity.js';
import {
  AnswerSourceDto,
  CODES_BY_ITEM,
  CODES_OR_NULL,
  CompleterDto,
  EXAMPLE_BIMS,
  FlagDto,
  ScaleResultDto,
} from './results.dto.js';

/** The instrument checks the values. */
export type AnswerChanges = Record<string, unknown>;

export class CreateAssessmentDto {
  @Id({ description: 'It cannot be changed.' })
  case_id!: string;

  @Id({ description: 'Its newest version is used, and kept. It cannot be changed.', example: 'mds3-core' })
  instrument!: string;

  @Day({ description: 'The day that the assessment is about. It lies within the case.', example: '2026-03-01' })
  reference_date!: string;

  @Field(
    {
      optional: true,
      description: 'Item id to code, as text. `-` is not assessed, `^` is skipped, `null` clears. Others are kept.',
      example: { B0100: '0', C0100: '1', ...EXAMPLE_BIMS },
    },
    CODES_OR_NULL,
    checkObject,
  )
  answers?: AnswerChanges;
}

export class UpdateAssessmentDto extends ChangesOf(CreateAssessmentDto) {}

export class AnswerDto {
  @Shown({ type: String, nullable: true, description: 'The code; `null` clears the answer.', example: '2' })
  value!: string | null;
}

export class AssessmentQuery extends PageQuery {
  @Choice(['1', 'true', '0', 'false'], {
    optional: true,
    description: 'With `1`, only the one last created that is not withdrawn, or 404.',
  })
  latest?: string;
}

export class CorrectionDto {
  @Text({ max: 1000, example: 'The year was right after all.' }) reason!: string;
  @Id({ optional: true, description: 'It cannot be changed.', example: undefined }) case_id?: string;
  @Id({ optional: true, description: 'It cannot be changed.', example: undefined }) resident_id?: string;
  @Id({ optional: true, description: 'It cannot be changed.', example: undefined }) instrument?: string;
  @Day({ optional: true, example: '2026-03-01' }) reference_date?: string;

  @Field({ optional: true, description: 'Those that change.', example: { C0300A: '3' } }, CODES_OR_NULL, checkObject)
  answers?: AnswerChanges;
}

@ApiExtraModels(AnswerSourceDto, ScaleResultDto)
export class AssessmentDto extends RepresentationOf(CreateAssessmentDto) {
  @Id({}) resident_id!: string;
  @Shown({ type: 'integer', example: 1 }) instrument_version!: number;
  @Shown({ type: String, enum: ASSESSMENT_STATUSES, example: 'draft' }) status!: string;

  @Shown({ ...CODES_BY_ITEM, description: 'Skips and totals that follow from the answers.', example: { C0500: '9' } })
  implied_answers!: Record<string, string>;

  @Shown({ type: [String], description: 'Items still needed to complete it.', example: ['B0700', 'D0100'] })
  missing!: string[];

  @Shown({ type: [FieldErrorDto], description: 'Answers that break a rule of the instrument.', example: [] })
  conflicts!: FieldErrorDto[];

  @Shown({ type: [String], description: 'Optional sections that were not begun.', example: ['K', 'M'] })
  sections_left_out!: string[];

  @Shown({
    type: Object,
    additionalProperties: { $ref: getSchemaPath(ScaleResultDto) },
    description: 'By scale id. Live on a draft, fixed once it is completed.',
    example: {
      bims: {
        value: 9,
        range: { min: 0, max: 15 },
        band: 'moderately impaired',
        rule: 'The sum of the seven items.',
        reason: null,
        inputs: EXAMPLE_BIMS,
      },
    },
  })
  scales!: Record<string, ScaleResultDto>;

  @Shown({ type: [FlagDto], description: 'The screening flags that it raises, urgent ones first.' })
  flags!: FlagDto[];

  @Shown({
    type: Object,
    additionalProperties: { $ref: getSchemaPath(AnswerSourceDto) },
    description: 'By item id.',
    example: { B0100: { source: 'client', at: EXAMPLE_TIME, user_id: null, client_id: 'bootstrap' } },
  })
  answer_sources!: Record<string, AnswerSourceDto>;

  @Shown({ type: String, format: 'date-time', nullable: true, example: EXAMPLE_TIME })
  completed_at!: string | null;

  @Shown({ type: CompleterDto, optional: true })
  completed_by?: CompleterDto;

  @Id({ nullable: true, description: 'The assessment that this one corrects.', example: null })
  corrects!: string | null;

  @Shown({ type: String, nullable: true, example: null }) correction_reason!: string | null;

  @Id({ nullable: true, description: 'The completed correction that is in force in its place.', example: null })
  superseded_by!: string | null;

  @Shown({ type: SignatureDto, optional: true, description: 'Who withdrew it, when and why.' })
  withdrawal?: SignatureDto;

  @Shown({
    type: [String],
    optional: true,
    description: 'After a prefill or a change of `reference_date`: the prefilled answers that this took away.',
    example: [],
  })
  withdrawn?: string[];
}
