import type { ApiPropertyOptions } from '@nestjs/swagger';
import { Choice, document, EXAMPLE_ID, EXAMPLE_TIME, fieldsOf, Id, Paged, Shown, StoredDto } from '#http';
import { HeadingDto, LabResultDto, LanguageForm, Lines, OrNull } from '../extract/extraction.dto.js';
import { type Status, STATUSES } from './report.entity.js';

export class ReportForm extends LanguageForm {
  @Id({ optional: true, description: 'Whose it is, if you know. The page must still agree.' }) resident_id?: string;
}

class Criteria {
  @Choice(STATUSES, { optional: true, description: 'The queue is `review_required`.' }) status?: Status;
  @Id({ optional: true }) resident_id?: string;
}

export class ReportQuery extends Paged(Criteria) {}

class RowDto extends LabResultDto {
  @Shown({ type: String, example: '1' }) id!: string;
  @Shown({ type: Boolean, description: 'Whether a reviewer has changed or added it.', example: false })
  is_corrected!: boolean;
}

class StepDto {
  @Shown({ type: String, example: 'read' }) name!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) at!: string;
  @Shown({ type: 'integer', example: 84 }) milliseconds!: number;
  @OrNull(EXAMPLE_ID) user_id!: string | null;
}

class LabDeliveryDto {
  @Shown({ type: String, enum: ['none', 'pending', 'delivered', 'failed'], example: 'delivered' }) status!: string;
  @Shown({ type: 'integer', example: 1 }) attempts!: number;
  @OrNull('The server answered 200.') outcome!: string | null;
}

export class LabReportDto extends StoredDto {
  @Shown({ type: String, enum: STATUSES, example: 'approved' }) status!: Status;
  @OrNull(EXAMPLE_ID, 'Null until the match is sure, or a reviewer chooses.') resident_id!: string | null;
  @Lines([], 'The ids of residents whom it may be about.') candidates!: string[];
  @OrNull(`lab-report/${EXAMPLE_ID}`, 'What it repeats or may correct: a lab report, or a FHIR resource.')
  duplicate_of!: string | null;
  @OrNull('Not ours', 'Why it was rejected.') note!: string | null;
  @Shown({ type: String, enum: ['upload', 'folder', 'record'], example: 'upload' }) source!: string;
  @OrNull('application/pdf') media_type!: string | null;
  @Shown({ type: String, example: 'e3b0c442…' }) sha256!: string;
  @Shown({ type: [RowDto] }) results!: RowDto[];
  @OrNull(EXAMPLE_ID, 'Once it has been approved.') diagnostic_report_id!: string | null;
  @Shown({ type: LabDeliveryDto, description: 'To the outside FHIR server.' }) delivery!: LabDeliveryDto;
  @Shown({ type: [StepDto] }) steps!: StepDto[];
}

// The verdict is optional, because a report has none until it has been read.
for (const [name, schema] of fieldsOf(HeadingDto))
  document(LabReportDto.prototype, name, { ...schema, required: name !== 'verdict' } as ApiPropertyOptions);

export type ReportResponse = LabReportDto & Omit<HeadingDto, 'verdict'> & { verdict?: string };
