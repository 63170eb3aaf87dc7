import {
  type Conformance,
  extensionOf,
  isJsonObject,
  type JsonObject,
  objectsIn,
  type Resource,
  validateResource,
} from '#fhir';
import { type FieldError, Invalid } from '#platform';
import { DASH, SKIPPED } from '#scales';
import { clip } from '#text';
import type {
  BindingDto,
  CodeDto,
  ConditionDto,
  InstrumentDefinition,
  ItemDto,
  ItemType,
  RuleDto,
  SectionDto,
} from './definition.dto.js';
import { choiceElement, valueText } from './fhir-values.js';
import { CORE_EXTENSION, LOINC } from './instrument.fhir.js';
import { OWN_URL } from './instrument.js';
import { isDigits } from './item-values.js';

const MAX_AMOUNT = 999_999_999;
const TYPES: Record<string, ItemType> = {
  boolean: 'boolean',
  integer: 'integer',
  decimal: 'decimal',
  quantity: 'decimal',
  date: 'date',
  string: 'text',
  text: 'text',
  url: 'text',
  dateTime: 'text',
  time: 'text',
  // A choice that lists no answers is text.
  choice: 'text',
  'open-choice': 'text',
};
const COMPARISONS: Record<string, string> = { '>': 'above', '<': 'below', '>=': 'at_least', '<=': 'at_most' };

/** Converts a Questionnaire to a definition that is yet to be validated. What cannot be converted is refused. */
export function fromQuestionnaire(
  questionnaire: Resource,
  conformance: Conformance,
  scales: BindingDto[] = [],
): InstrumentDefinition {
  if (questionnaire.resourceType !== 'Questionnaire') throw Invalid.field('resourceType', 'must be Questionnaire');
  const invalid = validateResource(questionnaire, conformance).filter(({ severity }) => severity === 'error');
  if (invalid.length > 0) throw new Invalid(invalid.map(({ path, message }) => ({ field: path, message })));

  const { id, name, title, description, copyright, url, version } = questionnaire as Record<string, string | undefined>;
  const reader = new ItemReader(questionnaire, conformance);
  const unrecoded = scales.flatMap(({ inputs, recode }, index) =>
    Object.entries(inputs)
      .filter(([name, item]) => reader.numbered.has(item) && !recode?.[name])
      .map(([name, item]) => ({
        field: `scales[${index}].recode.${name}`,
        message: `is required, as the options of ${item} are words and were numbered from 1`,
      })),
  );
  const errors = [...reader.errors, ...unrecoded];
  if (errors.length > 0) throw new Invalid(errors);
  const isOwn = url?.startsWith(OWN_URL);
  const slug = (id ?? name ?? title ?? '').toLowerCase().replace(/[^a-z0-9]+/g, '-');
  return {
    id: slug.replace(/^(?=[^a-z])/, 'q-').slice(0, 64),
    title: clip(title ?? name ?? slug, 200),
    description,
    copyright,
    url: isOwn ? undefined : url,
    edition: isOwn ? undefined : version,
    sections: reader.sections.filter(({ items }) => items.length > 0),
    rules: reader.rules,
  };
}

/** Each group at the top is a section. Whatever is nested below is listed flat, in the order of the form. */
class ItemReader {
  readonly sections: SectionDto[] = [];
  readonly rules: RuleDto[] = [];
  readonly errors: FieldError[] = [];
  /** The items whose options were numbered here, so that their codes mean nothing to a scale. */
  readonly numbered = new Set<string>();
  private readonly read = new Map<unknown, ItemDto>();

  constructor(
    private readonly questionnaire: Resource,
    private readonly conformance: Conformance,
  ) {
    let loose: SectionDto | undefined;
    objectsIn(questionnaire.item).forEach((source, index) => {
      const isGroup = source.type === 'group';
      const id = isGroup ? String(source.linkId).replace(/\s/g, '_') : `questions-${index + 1}`;
      const title = isGroup ? clip((source.text as string | undefined) ?? id, 200) : 'Questions';
      const section = (isGroup ? undefined : loose) ?? { id, title, items: [] };
      if (isGroup && source.required === false) section.optional = true;
      if (section !== loose) this.sections.push(section);
      loose = isGroup ? undefined : section;
      section.items.push(...this.itemsIn(source, `Questionnaire.item[${index}]`));
    });
  }

  private itemsIn(source: JsonObject, at: string): ItemDto[] {
    if (source.modifierExtension) this.refuse(`${at}.modifierExtension`, 'is not supported');
    if (source.type === 'group' && source.repeats) this.refuse(`${at}.repeats`, 'is not supported on a group');
    const criteria = this.skipsOf(source, at);
    const own = source.type === 'group' || source.type === 'display' ? [] : [this.question(source, at)];
    const items = [...own, ...objectsIn(source.item).flatMap((child, n) => this.itemsIn(child, `${at}.item[${n}]`))];
    if (items.length > 0)
      this.rules.push(...criteria.map((one) => ({ ...one, items: items.map(({ id }) => id), allow: [SKIPPED] })));
    return items;
  }

  private question(source: JsonObject, at: string): ItemDto {
    const codes = this.codesOf(source, at);
    const type = codes.length > 0 ? 'choice' : TYPES[String(source.type)];
    const coding = objectsIn(source.code).find(({ system }) => system === LOINC);
    if (!type) this.refuse(`${at}.type`, 'is not supported');
    if (source.repeats && type !== 'choice') this.refuse(`${at}.repeats`, 'is supported only on a choice');
    const item: ItemDto = {
      id: String(source.linkId),
      text: String(source.text ?? coding?.display ?? source.linkId),
      type,
      ...(type === 'choice' && { codes, repeats: source.repeats === true || undefined }),
      ...((type === 'integer' || type === 'decimal') && this.rangeOf(source, at)),
      optional: source.required !== true || undefined,
      loinc: coding?.code as string | undefined,
    };
    this.read.set(source.linkId, item);
    return item;
  }

  private rangeOf(source: JsonObject, at: string): Partial<ItemDto> {
    const valueOf = (name: string): unknown =>
      choiceElement(extensionOf(source, CORE_EXTENSION + name) ?? {}, 'value')[1];
    const unit = valueOf('questionnaire-unit') ?? valueOf('questionnaire-unitOption');
    const code = isJsonObject(unit) ? (unit.code as string | undefined) : undefined;
    if (source.type === 'quantity' && !code) this.refuse(at, 'is a quantity, and needs a questionnaire-unit extension');
    return {
      min: Number(valueOf('minValue') ?? -MAX_AMOUNT),
      max: Number(valueOf('maxValue') ?? MAX_AMOUNT),
      unit: code,
    };
  }

  private codesOf(source: JsonObject, at: string): CodeDto[] {
    const given = objectsIn(source.answerOption).map((option) => choiceElement(option, 'value'));
    const areNumbers = given.every(
      ([type, value]) => type === 'Integer' || (type === 'String' && isDigits(String(value))),
    );
    const options = given.map(([type, value], index): JsonObject => {
      if (type === 'Coding' && isJsonObject(value) && value.code) return value;
      const display = isJsonObject(value) ? value.display : value;
      if (type === 'Integer' || areNumbers)
        return { code: String(type === 'Integer' ? Number(value) : value), display };
      // Words are no code, so such answers are numbered.
      this.numbered.add(String(source.linkId));
      return { code: String(index + 1), display };
    });
    return [...options, ...this.valueSetOf(source, at)].map(({ system, code, display = code }) => ({
      code: String(code),
      label: String(display),
      system: system as string | undefined,
    }));
  }

  private valueSetOf({ answerValueSet }: JsonObject, at: string): JsonObject[] {
    if (typeof answerValueSet !== 'string') return [];
    const { expansion, compose } =
      objectsIn(this.questionnaire.contained).find(({ id, url }) => [`#${String(id)}`, url].includes(answerValueSet)) ??
      {};
    const listed = isJsonObject(expansion)
      ? objectsIn(expansion.contains)
      : objectsIn(isJsonObject(compose) && !compose.exclude && compose.include).flatMap(({ system, concept }) =>
          concept ? objectsIn(concept).map((one) => ({ ...one, system })) : [{}],
        );
    if (listed.length > 0 && listed.every(({ code }: JsonObject) => code)) return listed;
    const known = [...(this.conformance.expand(answerValueSet) ?? [])];
    if (known.length > 0) return known.flatMap(([system, codes]) => [...codes].map((code) => ({ system, code })));
    this.refuse(
      `${at}.answerValueSet`,
      'names a ValueSet whose codes are not known here: contain it, or load its package',
    );
    return [{ code: '1' }];
  }

  /** An item is skipped when it is not enabled: under `any` if no condition holds, otherwise if one does not. */
  private skipsOf(source: JsonObject, at: string): Pick<RuleDto, 'when' | 'unless'>[] {
    const each = objectsIn(source.enableWhen).map((one, index) => this.negated(one, `${at}.enableWhen[${index}]`));
    if (source.enableBehavior !== 'any' || each.length === 0) return each;
    return [{ when: each.flatMap(({ when = [] }) => when), unless: each.flatMap(({ unless = [] }) => unless) }];
  }

  private negated(enableWhen: JsonObject, at: string): Pick<RuleDto, 'when' | 'unless'> {
    const { question, operator } = enableWhen;
    const gate = this.read.get(question);
    if (!gate) return this.refuse(`${at}.question`, 'must name a question that comes earlier');
    const [type, value] = choiceElement(enableWhen, 'answer');
    const answered: ConditionDto[] = [{ item: gate.id, is_not: [DASH, SKIPPED] }];
    if (operator === 'exists') return value ? { unless: answered } : { when: answered };

    const code = valueText(gate, type, value);
    const comparison = COMPARISONS[String(operator)];
    if (code === undefined) return this.refuse(at, `must give an answer that ${gate.id} takes`);
    if (comparison && gate.min === undefined) return this.refuse(`${at}.operator`, 'may compare only numbers');
    if (comparison) return { unless: [{ item: gate.id, [comparison]: Number(code) }] };
    return { [operator === '=' ? 'unless' : 'when']: [{ item: gate.id, is: [code] }] };
  }

  private refuse(field: string, message: string): Record<string, never> {
    this.errors.push({ field, message });
    return {};
  }
}
