import { checkObject, Field, Integer, LinkedDto, Shown, Text } from '#http';
import {
  BindingDto,
  EditDto,
  FlagDefinitionDto,
  INSTRUMENT_ID,
  InstrumentLogic,
  RuleDto,
  SectionDto,
} from './definition.dto.js';

export const EXAMPLE_QUESTIONNAIRE = {
  resourceType: 'Questionnaire',
  id: 'example-questionnaire',
  status: 'active',
  title: 'Example questionnaire',
  item: [{ linkId: 'AWAKE', text: 'Was the resident awake?', type: 'boolean', required: true }],
};

export class QuestionnaireUpload extends InstrumentLogic {
  @Field({ description: 'A FHIR R4 Questionnaire.', example: EXAMPLE_QUESTIONNAIRE }, { type: Object }, checkObject)
  questionnaire!: object;

  @Text({ ...INSTRUMENT_ID, optional: true, description: "In place of the Questionnaire's.", example: 'example-form' })
  id?: string;
}

export class InstrumentQuery {
  @Integer({ min: 1, max: 1_000_000, optional: true, description: 'Without it, the newest.' }) version?: number;
}

export class InstrumentSummaryDto extends LinkedDto {
  @Shown({ type: 'integer', example: 1 }) version!: number;
  @Shown({ type: String, example: 'Example form' }) title!: string;
  @Shown({ type: String, nullable: true, example: 'A form for trying the API.' }) description!: string | null;
  @Shown({ type: Boolean, example: false }) built_in!: boolean;

  @Shown({ type: String, description: 'Its canonical in FHIR.', example: 'urn:rai-api:instrument:example-form|1' })
  questionnaire!: string;
}

export class InstrumentDto extends InstrumentSummaryDto {
  @Shown({ type: String, optional: true, example: 'Licensed to Example Care.' }) copyright?: string;
  @Shown({ type: String, optional: true, example: 'urn:example:form' }) url?: string;
  @Shown({ type: String, optional: true, example: '9.1' }) edition?: string;
  @Shown({ type: 'integer', nullable: true, example: 92 }) reassess_days!: number | null;
  @Shown({ type: [SectionDto] }) sections!: SectionDto[];
  @Shown({ type: [RuleDto] }) rules!: RuleDto[];
  @Shown({ type: [EditDto] }) edits!: EditDto[];
  @Shown({ type: [BindingDto] }) scales!: BindingDto[];
  @Shown({ type: [FlagDefinitionDto] }) flags!: FlagDefinitionDto[];
}
