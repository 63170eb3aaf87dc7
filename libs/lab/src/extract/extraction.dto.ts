import { Choice, EXAMPLE_ID, EXAMPLE_TIME, LinkedDto, Shown } from '#http';
import { type Language, LANGUAGES } from '../pages/page.js';
import { OUTPUT_FORMATS, type OutputFormat } from './output.js';

export const FLAGS = ['H', 'HH', 'L', 'LL', 'N', 'A', 'AA'];
const VERDICTS = ['approved', 'review_required', 'rejected'];

export const OrNull = (example: string, description?: string): PropertyDecorator =>
  Shown({ type: String, nullable: true, example, description });
export const Lines = (example: string[], description?: string): PropertyDecorator =>
  Shown({ type: [String], example, description });

export class LanguageForm {
  @Choice(LANGUAGES, { optional: true, description: 'By default it is told from the text.' }) language?: Language;
}

export class ExtractForm extends LanguageForm {
  @Choice(OUTPUT_FORMATS, { optional: true }) output_format?: OutputFormat;
  @Choice(['true', 'false', 'True', 'False'], { optional: true, description: 'Confidence is given either way.' })
  include_confidence?: string;
}

export class LoincDto {
  @OrNull('2160-0') code!: string | null;
  @OrNull('Creatinine [Mass/volume] in Serum or Plasma') display!: string | null;
}

class DoubtDto {
  @Shown({ type: String, example: 'value' }) field!: string;
  @Shown({ type: String, example: '110 may have lost a decimal point' }) reason!: string;
}

class BoxDto {
  @Shown({ type: Number, example: 50 }) x!: number;
  @Shown({ type: Number, example: 188 }) y!: number;
  @Shown({ type: Number, example: 420 }) width!: number;
  @Shown({ type: Number, example: 10 }) height!: number;
}

export class LabResultDto {
  @Shown({ type: String, example: 'Creatinine' }) test_name!: string;
  @Shown({ type: LoincDto, description: 'Its fields are null for an unknown test.' }) loinc!: LoincDto;

  @Shown({
    oneOf: [{ type: 'number' }, { type: 'string' }],
    description: 'A number only if it is exactly that.',
    example: 1.1,
  })
  value!: number | string;

  @Shown({ type: String, description: 'With its trailing zeros.', example: '1.10' }) value_text!: string;
  @Shown({ type: String, description: 'As printed, or empty.', example: 'mg/dL' }) unit!: string;
  @OrNull('mg/dL') ucum!: string | null;
  @OrNull('0.6 - 1.2') reference_range!: string | null;
  @OrNull('0.6') reference_low!: string | null;
  @OrNull('1.2') reference_high!: string | null;
  @OrNull('N', `One of ${FLAGS.join(', ')}.`) flag!: string | null;
  @OrNull('serum') specimen!: string | null;
  @Shown({ type: Number, description: 'From 0 to 1.', example: 1 }) confidence!: number;
  @Shown({ type: [DoubtDto] }) doubts!: DoubtDto[];
  @Shown({ type: 'integer', nullable: true, description: 'Null for a row that a reviewer added.', example: 1 })
  page!: number | null;
  @Shown({ type: BoxDto, optional: true, description: "In the units of the page's size, from its top left." })
  box?: BoxDto;
}

class PrintedPatientDto {
  @OrNull('Test Resident') name!: string | null;
  @OrNull('TEST-0001', 'The first of `identifiers`.') id!: string | null;
  @Lines(['TEST-0001']) identifiers!: string[];
  @OrNull('1938-04-22') birth_date!: string | null;
  @Lines([], 'Both readings of a birth date that may be either.') possible_birth_dates!: string[];
  @OrNull('female') gender!: string | null;
}

class LaboratoryDto {
  @OrNull('Example Laboratory') name!: string | null;
}

class PageDto {
  @Shown({ type: 'integer', example: 1 }) number!: number;
  @Shown({ type: Number, example: 612 }) width!: number;
  @Shown({ type: Number, example: 792 }) height!: number;
  @Shown({ type: String, enum: ['text', 'ocr', 'unreadable'], example: 'text' }) source!: string;
  @Shown({ type: String, optional: true, example: 'The page is blank.' }) fault?: string;
  @Shown({ type: Number, optional: true, description: 'Degrees by which it was turned.', example: 90 })
  rotation?: number;
  @Shown({ type: Number, optional: true, description: 'Degrees by which it was straightened.', example: 0.5 })
  skew?: number;
}

/** The fields of an extraction other than its results. */
export class HeadingDto {
  @Shown({ type: String, example: 'report.pdf' }) file_name!: string;
  @Shown({ type: String, enum: VERDICTS, description: 'What the thresholds say of the reading.', example: 'approved' })
  verdict!: string;
  @Lines([], 'Why it needs a person.') reasons!: string[];
  @Shown({ type: PrintedPatientDto }) patient!: PrintedPatientDto;
  @Shown({ type: LaboratoryDto }) laboratory!: LaboratoryDto;
  @OrNull('A-1001', 'Its accession or report number.') report_id!: string | null;
  @OrNull('2026-03-17') report_date!: string | null;
  @OrNull('2026-03-16') collection_date!: string | null;
  @OrNull('07:30') collection_time!: string | null;
  @OrNull('final', 'One of final, preliminary, corrected.') report_status!: string | null;
  @Shown({ type: String, enum: LANGUAGES, example: 'en' }) language!: string;
  @Shown({ type: [PageDto] }) pages!: PageDto[];
  @Shown({ type: Boolean, description: 'Whether a page could not be read.', example: false }) partial!: boolean;
  @Shown({ type: Number, example: 1 }) overall_confidence!: number;
  @Lines([], 'Doubts of the whole. They are among `reasons` too.') issues!: string[];
}

export class ExtractionDto extends HeadingDto {
  @Shown({ type: [LabResultDto] }) results!: LabResultDto[];
}

export class FileFailureDto {
  @Shown({ type: String, example: 'notes.docx' }) file_name!: string;
  @Shown({ type: String, example: 'The file is not a PDF, PNG, JPEG, TIFF or BMP.' }) error!: string;
}

export class TaskDto extends LinkedDto {
  @Shown({ type: String, description: 'The same as `id`.', example: EXAMPLE_ID }) task_id!: string;
  @Shown({ type: String, enum: ['queued', 'running', 'completed', 'failed', 'cancelled'], example: 'completed' })
  state!: string;
  @Shown({ type: 'integer', example: 2 }) files!: number;
  @Shown({ type: 'integer', description: 'Files that have been tried.', example: 2 }) processed!: number;
  @Shown({ type: 'integer', description: 'Files that could not be read.', example: 0 }) errors!: number;
  @OrNull('The server failed.') error!: string | null;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) created_at!: string;
}
