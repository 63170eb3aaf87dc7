import { EXAMPLE_TIME, LinkedDto, Shown, Text } from '#http';
import { Lines, LoincDto } from '../extract/extraction.dto.js';

export class TestQuery {
  @Text({ max: 100, optional: true, description: 'A code, or the beginnings of words of a name.', example: 'creat' })
  text?: string;
}

export class LabTestDto extends LoincDto {
  @Lines(['mg/dL'], 'In UCUM. Others of the same kind fit too.') units!: string[];
}

export class LabNameDto extends LinkedDto {
  @Shown({ type: String, example: 'Example Laboratory' }) laboratory!: string;
  @Shown({ type: String, example: 'Renal marker' }) test_name!: string;
  @Shown({ type: String, example: 'mg/dL' }) unit!: string;
  @Shown({ type: LoincDto }) loinc!: LoincDto;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) created_at!: string;
}
