import { Amount, Choice, Field, Flag, Integer, isObject, Part, Parts, Text, Texts } from '#http';
import { SCALES } from '#scales';

const shaped = (pattern: RegExp, rule: string): { test: (text: string) => boolean; rule: string } => ({
  test: (text) => pattern.test(text) && !(text in Object.prototype),
  rule,
});

export const INSTRUMENT_ID = {
  max: 64,
  shape: shaped(/^[a-z][a-z0-9-]*$/, 'must be lower-case letters, digits and hyphens, starting with a letter'),
};
const word = { max: 100, shape: shaped(/^[^\s\p{C}]+$/u, 'must have no spaces') };
const uri = { max: 400, shape: shaped(/^[a-z][a-z\d+.-]*:[^\s|\p{C}]+$/iu, 'must be an absolute URI') };
const loinc = { max: 20, shape: shaped(/^[A-Z]{0,2}\d+-\d$/, 'must be a LOINC code such as 54597-0') };
const days = { min: 1, max: 3660, optional: true };

const isTextMap = (value: unknown): boolean =>
  isObject(value) && Object.values(value).every((text) => typeof text === 'string');
const textMap = { type: 'object', additionalProperties: { type: 'string' } };

export const ITEM_TYPES = ['choice', 'boolean', 'integer', 'decimal', 'text', 'date'] as const;
export type ItemType = (typeof ITEM_TYPES)[number];

export class CodeDto {
  @Text({ ...word, example: '1' }) code!: string;
  @Text({ max: 500, example: 'Yes' }) label!: string;
  @Text({ ...uri, optional: true, description: "The code's system in FHIR.", example: 'urn:example:answers' })
  system?: string;

  @Texts(loinc, { max: 10, optional: true, description: 'LOINC answer codes that mean it.', example: ['LA33-6'] })
  loinc?: string[];

  @Flag({ optional: true, description: 'It says only why nothing was found out, as "refused" does.', example: false })
  no_finding?: boolean;
}

const WAYS_TO_COMBINE = ['any', 'worst', 'latest', 'usual'] as const;
const WINDOWS = ['look_back', 'since_last_assessment', 'start_of_stay'] as const;

/** Which readings count, and how they make one answer, whatever their source. */
export class PrefillRuleDto {
  @Choice(WAYS_TO_COMBINE, {
    optional: true,
    description: 'Without it, a graver reading is never replaced by a milder one.',
    example: 'worst',
  })
  combine?: (typeof WAYS_TO_COMBINE)[number];

  @Choice(['first', 'last'], { optional: true, description: 'The graver end of the codes or range.', example: 'last' })
  gravest?: 'first' | 'last';

  @Choice(WINDOWS, { optional: true, description: 'Without it, `look_back`.', example: 'look_back' })
  window?: (typeof WINDOWS)[number];

  @Flag({ optional: true, description: 'It is filled only once someone has begun its section.', example: false })
  only_if_begun?: boolean;
}

export class PrefillDto extends PrefillRuleDto {
  @Choice(['observation', 'height', 'weight', 'weight_loss'], {
    description: "`observation` reads the item's own LOINC codes.",
    example: 'weight_loss',
  })
  from!: 'observation' | 'height' | 'weight' | 'weight_loss';

  @Text({ ...word, optional: true, description: 'The code for a weight loss.', example: '1' }) yes?: string;
  @Text({ ...word, optional: true, description: 'The code for none.', example: '0' }) no?: string;

  @Text({
    ...loinc,
    optional: true,
    description: 'For a box of a list: the answer that sets it to 1.',
    example: 'LA9962-7',
  })
  ticked_by?: string;

  @Flag({ optional: true, description: 'Only answer codes and words count, and no bare number.', example: false })
  no_numbers?: boolean;
}

export class ItemDto {
  @Text({ ...word, example: 'AWAKE' }) id!: string;
  @Text({ max: 2000, example: 'Was the resident awake?' }) text!: string;

  @Choice(ITEM_TYPES, { optional: true, description: 'Without it, `integer` if there is a range.', example: 'choice' })
  type?: ItemType;

  @Parts(CodeDto, { max: 200, optional: true, description: 'The answers it takes, besides `-`, `^` and any range.' })
  codes?: CodeDto[];

  @Flag({ optional: true, description: 'It takes several codes, with spaces between.', example: false })
  repeats?: boolean;

  @Amount({ optional: true, description: 'With `max`, the range of a number.', example: 0 }) min?: number;
  @Amount({ optional: true, example: 0 }) max?: number;
  @Integer({ min: 1, max: 6, optional: true, description: 'The most in a decimal; 6 by default.', example: 1 })
  decimals?: number;

  @Text({ ...word, max: 64, optional: true, description: "A number's unit, in UCUM.", example: 'kg' }) unit?: string;
  @Flag({ optional: true, description: 'Completing does not need it.', example: false }) optional?: boolean;
  @Flag({ optional: true, description: 'It does not take `-`.', example: false }) no_dash?: boolean;
  @Text({ ...loinc, optional: true, example: '54597-0' }) loinc?: string;
  @Texts(loinc, { max: 10, optional: true, description: 'Other codes to prefill it from.', example: ['103696-1'] })
  other_loinc?: string[];

  @Flag({ optional: true, description: 'It is never prefilled.', example: false }) no_prefill?: boolean;
  @Integer({ ...days, description: "In place of its section's.", example: 7 }) look_back_days?: number;
  @Part(PrefillDto, { optional: true, description: "How it is prefilled, in addition to its section's rule." })
  prefill?: PrefillDto;
}

export class SectionDto {
  @Text({ ...word, example: 'A' }) id!: string;
  @Text({ max: 200, example: 'Alertness' }) title!: string;

  @Flag({ optional: true, description: 'It may be left out whole. Once begun, it must be finished.', example: false })
  optional?: boolean;

  @Integer({ ...days, description: 'The days it is about, ending on the reference date; 7 by default.', example: 7 })
  look_back_days?: number;

  @Text({ ...word, optional: true, description: 'A section that may not be filled together with it.', example: 'B' })
  instead_of?: string;

  @Part(PrefillRuleDto, { optional: true, description: 'For those of its items that do not say otherwise.' })
  prefill?: PrefillRuleDto;

  @Parts(ItemDto, { min: 1, max: 2000 }) items!: ItemDto[];
}

/** A condition holds if all its tests pass. No test passes for an item with no answer or a scale with no value. */
export class ConditionDto {
  @Text({ ...word, optional: true, example: 'AWAKE' }) item?: string;
  @Choice([...SCALES.keys()], { optional: true, description: 'In a flag, in place of `item`.', example: 'bims' })
  scale?: string;

  @Texts(word, { min: 1, max: 200, optional: true, example: ['0'] }) is?: string[];
  @Texts(word, { min: 1, max: 200, optional: true, example: ['-', '^'] }) is_not?: string[];
  @Amount({ optional: true, example: 1 }) at_least?: number;
  @Amount({ optional: true, example: 12 }) at_most?: number;
  @Amount({ optional: true, example: 0 }) above?: number;
  @Amount({ optional: true, example: 18.5 }) below?: number;
  @Text({ ...word, optional: true, description: 'A number that it exceeds.', example: 'TOTAL' }) above_item?: string;
}

export class CriterionDto {
  @Parts(ConditionDto, { max: 20, optional: true, description: 'All must hold.' }) when?: ConditionDto[];
  @Parts(ConditionDto, { max: 20, optional: true, description: 'None may hold.' }) unless?: ConditionDto[];
}

export class RuleDto extends CriterionDto {
  @Texts(word, { min: 1, max: 2000, description: 'They come after the items in the conditions.', example: ['MOOD'] })
  items!: string[];

  @Texts(word, { min: 1, max: 200, description: 'What those items may then hold. `["^"]` skips them.', example: ['^'] })
  allow!: string[];

  @Text({ ...word, optional: true, description: 'The one of them that an unanswered item gets.', example: '^' })
  implies?: string;
}

export class EditDto extends CriterionDto {
  @Text({ ...word, description: 'The item that is then in conflict.', example: 'MOOD' }) item!: string;
  @Text({ max: 500, example: 'must not be above TOTAL' }) message!: string;
}

export class BindingDto {
  @Choice([...SCALES.keys()], { example: 'bims' })
  scale!: string;

  @Field(
    { description: "Each of the scale's inputs, and the item that feeds it.", example: { words: 'C0200' } },
    { ...textMap, type: Object },
    (inputs) => (isTextMap(inputs) ? undefined : 'must map input names to item ids'),
  )
  inputs!: Record<string, string>;

  @Field(
    {
      optional: true,
      description: "By input, the scale's code for each of the item's codes that differs.",
      example: { words: { 'LA6306-0': '1' } },
    },
    { type: Object, additionalProperties: textMap },
    (tables) =>
      isObject(tables) && Object.values(tables).every(isTextMap)
        ? undefined
        : 'must map input names to tables of codes',
  )
  recode?: Record<string, Record<string, string>>;

  @Text({ ...word, optional: true, description: "The form's own item for the total, if any.", example: 'C0500' })
  total?: string;
}

export class ReassessedDto extends CriterionDto {
  @Texts(word, { min: 1, max: 200, optional: true, description: 'Items or scales; all by default.', example: ['MOOD'] })
  causes?: string[];
}

export class FlagDefinitionDto {
  @Text({ ...word, max: 40, example: 'mood' }) id!: string;
  @Text({ max: 200, example: 'Mood' }) title!: string;
  @Flag({ optional: true, description: 'Someone must act today.', example: false }) urgent?: boolean;
  @Parts(CriterionDto, { min: 1, max: 100, description: 'Any one raises it.' }) criteria!: CriterionDto[];

  @Parts(ReassessedDto, {
    max: 100,
    optional: true,
    description: 'For a goal: other answers that count as assessing again what raised it.',
  })
  reassessed?: ReassessedDto[];
}

/** What an instrument adds to its items. */
export class InstrumentLogic {
  @Integer({
    min: 1,
    max: 3660,
    optional: true,
    nullable: true,
    description: 'The next assessment is due this long after one. Without it, the form does not count.',
    example: 92,
  })
  reassess_days?: number | null;

  @Parts(RuleDto, { max: 2000, optional: true, description: 'For each item, the first that applies decides.' })
  rules?: RuleDto[];

  @Parts(EditDto, { max: 500, optional: true, description: 'Answers that must not occur together.' })
  edits?: EditDto[];

  @Parts(BindingDto, {
    max: 50,
    optional: true,
    description: 'Of several for one scale, the first with answers counts.',
  })
  scales?: BindingDto[];

  @Parts(FlagDefinitionDto, { max: 50, optional: true })
  flags?: FlagDefinitionDto[];
}

export class InstrumentDefinition extends InstrumentLogic {
  @Text({ ...INSTRUMENT_ID, example: 'example-form' }) id!: string;
  @Text({ max: 200, example: 'Example form' }) title!: string;
  @Text({ max: 4000, optional: true, nullable: true, example: 'A form for trying the API.' })
  description?: string | null;

  @Text({ max: 4000, optional: true, example: 'Licensed to Example Care.' }) copyright?: string;
  @Text({ ...uri, optional: true, description: 'What QuestionnaireResponses call it.', example: 'urn:example:form' })
  url?: string;

  @Text({ max: 100, optional: true, description: "Its publisher's version, for FHIR.", example: '9.1' })
  edition?: string;

  @Parts(SectionDto, { min: 1, max: 200 }) sections!: SectionDto[];
}
