import { Choice, EXAMPLE_ID, EXAMPLE_TIME, Id, Paged, Shown, StoredDto, Text } from '#http';
import { CompleterDto } from '../assessment/results.dto.js';
import { SignatureDto } from '../signature/signature.js';
import { ALERT_STATUSES } from './alert.entity.js';
import { SOURCE_STATUSES, type SourceStatus } from './findings/finding.js';

type Status = (typeof ALERT_STATUSES)[number];

const EXAMPLE_DETAIL = 'Potassium 6.8 mmol/L, critically high';
const EXAMPLE_NOTE = 'The doctor has been told.';

export class AcknowledgementDto {
  @Text({ max: 1000, optional: true, description: 'What was done about it.', example: EXAMPLE_NOTE }) note?: string;
}

export class AlertSourceDto {
  @Shown({
    type: String,
    description: "Its address under `/fhir`, or that of a waiting lab report's row under `/v2`.",
    example: `Observation/${EXAMPLE_ID}`,
  })
  resource!: string;

  @Shown({ type: String, nullable: true, example: null }) assessment_id!: string | null;
  @Shown({ type: String, enum: [...SOURCE_STATUSES], example: 'current' }) status!: SourceStatus;
  @Shown({ type: String, description: 'The finding as it last showed it.', example: EXAMPLE_DETAIL }) detail!: string;
}

export class AlertDto extends StoredDto {
  @Id({}) resident_id!: string;

  @Shown({
    type: String,
    description: "`self_harm`, `critical_result`, or the id of an instrument's urgent flag.",
    example: 'critical_result',
  })
  flag!: string;

  @Shown({ type: String, example: 'Critical result' }) title!: string;
  @Shown({ type: String, description: 'What raised it. It never changes.', example: EXAMPLE_DETAIL }) detail!: string;

  @Shown({ type: String, nullable: true, description: 'The day or time that its source gave.', example: '2026-03-01' })
  found_at!: string | null;

  @Shown({ type: String, enum: [...ALERT_STATUSES], example: 'open' }) status!: Status;

  @Shown({
    type: String,
    enum: [...SOURCE_STATUSES],
    description: '`current` while any source still shows the finding. Otherwise, what became of the last one.',
    example: 'current',
  })
  source_status!: SourceStatus;

  @Shown({ type: [AlertSourceDto], description: 'The one that raised it, and then its repeats.' })
  sources!: AlertSourceDto[];

  @Shown({ type: String, format: 'date-time', nullable: true, example: EXAMPLE_TIME }) acknowledged_at!: string | null;
  @Shown({ type: CompleterDto, optional: true }) acknowledged_by?: CompleterDto;
  @Shown({ type: String, nullable: true, example: EXAMPLE_NOTE }) note!: string | null;
  @Shown({ type: SignatureDto, optional: true }) reopening?: SignatureDto;
}

class Criteria {
  @Id({ optional: true, example: undefined }) resident_id?: string;

  @Id({
    optional: true,
    description: 'Of residents whose open case, or else whose last one, is in it or below it.',
    example: undefined,
  })
  organization_id?: string;

  @Choice(ALERT_STATUSES, { optional: true, example: 'open' }) status?: Status;
}

export class AlertQuery extends Paged(Criteria) {}
