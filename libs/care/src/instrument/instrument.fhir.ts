import { type JsonObject, UCUM } from '#fhir';
import type { Twin } from '#record';
import { isValue, SKIPPED } from '#scales';
import { conditionsOf } from './conditions.js';
import type { CodeDto, ItemDto, RuleDto, SectionDto } from './definition.dto.js';
import type { Instrument } from './instrument.js';
import { codesOfItem, isNumeric, typeOf } from './item-values.js';

export const LOINC = 'http://loinc.org';
export const CORE_EXTENSION = 'http://hl7.org/fhir/StructureDefinition/';

/** The limit for one item. A rule names many items, so a small upload could otherwise give a huge Questionnaire. */
const MAX_ENABLE_WHEN = 10;

export function toQuestionnaire(instrument: Instrument): Twin {
  const { id, title, description, copyright, sections } = instrument.definition;
  return {
    resourceType: 'Questionnaire',
    id,
    url: instrument.url,
    version: instrument.edition,
    title,
    status: 'active',
    subjectType: ['Patient'],
    description: description ?? undefined,
    copyright,
    item: sections.map((section) => ({
      linkId: groupIdOf(section, instrument),
      text: section.title,
      type: 'group',
      required: !section.optional,
      item: section.items.map((item) => toItem(item, instrument)),
    })),
  };
}

/** Groups and questions share one set of link ids, and no item's id has a space. */
export function groupIdOf({ id }: SectionDto, instrument: Instrument): string {
  return instrument.items.has(id) ? `section ${id}` : id;
}

function codingOf({ system, code, label }: CodeDto): JsonObject {
  return { system, code, display: label };
}

/** One of an item's answers as a FHIR value, under a name such as `valueCoding` or `answerCoding`. */
export function typedValue(prefix: 'value' | 'answer', item: ItemDto, code: string): JsonObject {
  const listed = codesOfItem(item).find((one) => one.code === code);
  const values = {
    choice: ['Coding', listed && codingOf(listed)],
    boolean: ['Boolean', code === '1'],
    integer: ['Integer', Number(code)],
    decimal: ['Decimal', Number(code)],
    text: ['String', code],
    date: ['Date', code],
  } as const;
  const [type, value] = values[typeOf(item)];
  return { [prefix + type]: value };
}

function toItem(item: ItemDto, instrument: Instrument): JsonObject {
  const type = typeOf(item);
  const skips = instrument.rulesFor(item.id).filter(({ allow }) => allow[0] === SKIPPED);
  const tests = skips.flatMap(conditionsOf).reduce((count, { is = [] }) => count + is.length, 0);
  const gates = tests > MAX_ENABLE_WHEN ? [undefined] : skips.map((rule) => enableWhenOf(rule, instrument));
  const enableWhen = gates.flatMap((gate) => gate ?? []);
  const isTotal = instrument.totalIn(item.id) !== undefined;
  return {
    extension: isNumeric(item) ? limitsOf(item) : undefined,
    linkId: item.id,
    code: item.loinc && [{ system: LOINC, code: item.loinc }],
    text: item.text,
    type: type === 'text' ? 'string' : type,
    ...(enableWhen.length > 0 && { enableWhen, enableBehavior: 'all' }),
    // A skip that FHIR cannot express would leave a required item unanswered.
    required: !item.optional && !isTotal && !gates.includes(undefined),
    repeats: item.repeats,
    answerOption: type === 'choice' ? codesOfItem(item).map((code) => ({ valueCoding: codingOf(code) })) : undefined,
  };
}

function limitsOf(item: ItemDto): JsonObject[] {
  const amounts = [item.min, item.max, ...codesOfItem(item).map(({ code }) => code)].map(Number);
  const least = Math.min(...amounts);
  const most = Math.max(...amounts);
  const min = item.type === 'decimal' ? least : Math.ceil(least);
  const max = item.type === 'decimal' ? most : Math.floor(most);
  const unit = { url: `${CORE_EXTENSION}questionnaire-unit`, valueCoding: { system: UCUM, code: item.unit } };
  return [
    { url: `${CORE_EXTENSION}minValue`, ...typedValue('value', item, String(min)) },
    { url: `${CORE_EXTENSION}maxValue`, ...typedValue('value', item, String(max)) },
    ...(item.unit ? [unit] : []),
  ];
}

/** The conditions under which a rule does not skip, if they can all be required together. */
function enableWhenOf({ when = [], unless = [] }: RuleDto, instrument: Instrument): JsonObject[] | undefined {
  const [{ item: question = '', is = [], ...others } = {}, another] = [...when, ...unless];
  const gate = instrument.items.get(question);
  const isPlain = !another && is.every(isValue) && Object.values(others).every((test) => test === undefined);
  if (!gate || !isPlain || (unless.length > 0 && is.length > 1)) return undefined;
  return is.map((code) => ({ question, operator: when.length > 0 ? '!=' : '=', ...typedValue('answer', gate, code) }));
}
