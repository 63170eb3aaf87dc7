import { applyDecorators } from '@nestjs/common';
import { Canonical, ChangesOf, Choice, Day, Flag, Id, Text } from '#http';
import { isLoincCode } from '../code/loinc-code.js';
import { FLAGS } from '../extract/extraction.dto.js';
import type { LabResult } from '../reading/extraction.js';
import { readValue } from '../reading/notation/values.js';

const CLEARABLE = { optional: true, nullable: true };

export class CorrectReportDto {
  @Id(CLEARABLE) resident_id?: string | null;

  @Flag({
    optional: true,
    description: 'Needed to choose a resident who differs from the page in two or more of names, birth date and sex.',
    example: false,
  })
  confirm_different?: boolean;

  @Text({ ...CLEARABLE, max: 200, example: 'Example Laboratory' }) laboratory_name?: string | null;
  @Text({ ...CLEARABLE, max: 200, example: 'A-1001' }) report_id?: string | null;
  @Day({ ...CLEARABLE, example: '2026-03-17' }) report_date?: string | null;
  @Day({ ...CLEARABLE, example: '2026-03-16' }) collection_date?: string | null;

  @Text({
    ...CLEARABLE,
    max: 5,
    example: '07:30',
    shape: { test: (time) => /^([01]\d|2[0-3]):[0-5]\d$/.test(time), rule: 'must be a time written HH:MM' },
  })
  collection_time?: string | null;

  @Choice(['final', 'preliminary', 'corrected'], { ...CLEARABLE, example: 'final' })
  report_status?: 'final' | 'preliminary' | 'corrected' | null;
}

const Value = (): PropertyDecorator =>
  applyDecorators(
    Canonical((value) => (typeof value === 'number' ? String(value) : value)),
    Text({
      max: 200,
      description: 'As text, which keeps trailing zeros.',
      example: '1.10',
      shape: {
        test: (text) => readValue(text) !== undefined,
        rule: 'must be a result such as 1.10, <0.5, 1:160 or Negative, with no thousands separator',
      },
    }),
  );

export class AddRowDto {
  @Text({ max: 200, example: 'Creatinine' }) test_name!: string;
  @Value() value!: string;
  @Text({ ...CLEARABLE, max: 50, example: 'mg/dL' }) unit?: string | null;

  @Text({
    ...CLEARABLE,
    max: 10,
    description: 'Giving it confirms it. Otherwise a new name or unit chooses the code anew.',
    example: '2160-0',
    shape: { test: isLoincCode, rule: 'must be a LOINC code with its check digit, such as 2160-0' },
  })
  loinc_code?: string | null;

  @Text({ ...CLEARABLE, max: 200, example: '0.6 - 1.2' }) reference_range?: string | null;
  @Choice(FLAGS, { ...CLEARABLE, example: 'N' }) flag?: LabResult['flag'];
}

export class CorrectRowDto extends ChangesOf(AddRowDto) {}

export class ApproveReportDto {
  @Choice(['keep_both', 'replace'], {
    optional: true,
    description:
      'Needed if it may repeat or correct stored results. `replace` withdraws the earlier results of its tests.',
    example: 'keep_both',
  })
  on_duplicate?: 'keep_both' | 'replace';
}

export class RejectReportDto {
  @Text({ max: 500, optional: true, description: 'Needed for an approved report.', example: 'Not our resident' })
  reason?: string;
}
