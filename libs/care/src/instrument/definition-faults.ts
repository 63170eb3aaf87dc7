import type { FieldError } from '#platform';
import { DASH, SKIPPED } from '#scales';
import { bindingFaults, type Fault, type Placed } from './binding-faults.js';
import { comparesAmount, conditionsOf, itemsIn } from './conditions.js';
import type {
  ConditionDto,
  CriterionDto,
  FlagDefinitionDto,
  InstrumentDefinition,
  ItemDto,
  RuleDto,
} from './definition.dto.js';
import { OWN_URL } from './instrument.js';
import { codeFor, describeCodes, isDigits, isNumeric, typeOf } from './item-values.js';

const MAX_ITEMS = 2000;
/** The items that rules name are limited, as each read of an assessment goes through them. */
const MAX_RULED_ITEMS = 20_000;
const LARGEST_FHIR_INTEGER = 2 ** 31 - 1;

/** Checks that the parts of a definition fit together. Each part has been validated by itself. */
export function definitionFaults(definition: InstrumentDefinition): FieldError[] {
  const { url, sections, rules = [], edits = [], scales = [], flags = [] } = definition;
  const listed = sections.flatMap(({ items }, s) =>
    items.map((item, i) => ({ item, at: `sections[${s}].items[${i}]` })),
  );
  if (listed.length > MAX_ITEMS) return [{ field: 'sections', message: `must hold at most ${MAX_ITEMS} items in all` }];
  if (rules.flatMap(({ items }) => items).length > MAX_RULED_ITEMS)
    return [{ field: 'rules', message: `must name at most ${MAX_RULED_ITEMS} items in all` }];

  const placed: Placed = new Map(listed.map(({ item }, position) => [item.id, { item, position }]));
  const bound = scales.map(({ scale }) => scale);
  const faults: Fault[] = [
    ...faultIf(url?.startsWith(OWN_URL), 'url', `must not start with ${OWN_URL}`),
    ...faultIf(repeatsAnId(sections), 'sections', 'must each have an id of their own'),
    ...faultIf(repeatsAnId(flags), 'flags', 'must each have an id of their own'),
    ...sections.flatMap(({ id, optional, instead_of }, index) =>
      faultIf(
        instead_of &&
          !(optional && sections.some((other) => other.id === instead_of && other.optional && other.id !== id)),
        `sections[${index}].instead_of`,
        'must name another section, and both must be optional',
      ),
    ),
    ...listed.flatMap(({ item, at }) => itemFaults(item, at, placed)),
    ...rules.flatMap((rule, index) => ruleFaults(rule, `rules[${index}]`, placed)),
    ...edits.flatMap((edit, index) => [
      ...criterionFaults(edit, `edits[${index}]`, placed),
      ...misfits(edit.item, [], `edits[${index}].item`, placed),
    ]),
    ...scales.flatMap((binding, index) => bindingFaults(binding, `scales[${index}]`, placed)),
    ...flags.flatMap((flag, index) => flagFaults(flag, `flags[${index}]`, placed, bound)),
  ];
  return faults.map(([field, message]) => ({ field, message }));
}

const faultIf = (isWrong: unknown, field: string, message: string): Fault[] => (isWrong ? [[field, message]] : []);

const repeatsAnId = (parts: { id: string }[]): boolean => new Set(parts.map(({ id }) => id)).size < parts.length;

function itemFaults(item: ItemDto, at: string, placed: Placed): Fault[] {
  const { id, min, max, unit, repeats } = item;
  const type = typeOf(item);
  const numeric = isNumeric(item);
  const codes = item.codes?.map(({ code }) => code) ?? [];
  return [
    ...faultIf(placed.get(id)?.item !== item, `${at}.id`, `is used again by a later item: ${id}`),
    ...faultIf(
      numeric && (min === undefined || max === undefined || min > max),
      `${at}.max`,
      'must come with min, and not be below it',
    ),
    ...faultIf(!numeric && (min ?? max ?? unit) !== undefined, `${at}.type`, 'must be a number for a range or unit'),
    ...faultIf(repeats && type !== 'choice', `${at}.repeats`, 'is only for a choice'),
    ...faultIf(type === 'choice' && codes.length === 0, `${at}.codes`, 'are required, unless there is a range'),
    ...faultIf(type !== 'choice' && !numeric && item.codes, `${at}.codes`, `are not for the type ${type}`),
    ...faultIf(numeric && !codes.every(isDigits), `${at}.codes`, 'must be digits, as the item is a number'),
    ...faultIf(
      type === 'integer' && [min, max, ...codes].some((number) => Math.abs(Number(number)) > LARGEST_FHIR_INTEGER),
      at,
      `must keep its range and codes within ±${LARGEST_FHIR_INTEGER}, as it is an integer`,
    ),
    ...faultIf(
      new Set([...codes, DASH, SKIPPED]).size < codes.length + 2,
      `${at}.codes`,
      `must be distinct, and neither ${DASH} nor ${SKIPPED}`,
    ),
    ...prefillFaults(item, `${at}.prefill`, placed),
    ...(item.prefill?.ticked_by ? misfits(id, ['1'], `${at}.prefill.ticked_by`, placed) : []),
  ];
}

function prefillFaults({ id, unit, prefill }: ItemDto, at: string, placed: Placed): Fault[] {
  if (!prefill || prefill.from === 'observation') return [];
  if (prefill.from !== 'weight_loss') return faultIf(!unit, at, 'needs the item to be a number with a unit');
  const { yes, no } = prefill;
  return yes && no ? misfits(id, [yes, no], at, placed) : [[at, 'needs the codes yes and no']];
}

function misfits(id: string, codes: string[], field: string, placed: Placed): Fault[] {
  const item = placed.get(id)?.item;
  if (!item) return [[field, `names no item: ${id}`]];
  const foreign = codes.find((code) => codeFor(item, code) !== code);
  return foreign === undefined ? [] : [[field, `uses ${foreign}, but ${id} takes ${describeCodes(item)}`]];
}

function flagFaults(
  { criteria, reassessed = [] }: FlagDefinitionDto,
  at: string,
  placed: Placed,
  scales: string[],
): Fault[] {
  const tested = new Set(criteria.flatMap(conditionsOf).map(({ item, scale }) => item ?? scale));
  return [
    ...criteria.flatMap((one, index) => criterionFaults(one, `${at}.criteria[${index}]`, placed, scales)),
    ...reassessed.flatMap((one, index) => [
      ...criterionFaults(one, `${at}.reassessed[${index}]`, placed, scales),
      ...faultIf(
        one.causes?.some((cause) => !tested.has(cause)),
        `${at}.reassessed[${index}].causes`,
        "must be items or scales of the flag's criteria",
      ),
    ]),
  ];
}

/** @param scales The scales that the conditions may name. */
function criterionFaults(criterion: CriterionDto, at: string, placed: Placed, scales: string[] = []): Fault[] {
  if (conditionsOf(criterion).length === 0) return [[`${at}.when`, 'or unless must have a condition']];
  return (['when', 'unless'] as const).flatMap((name) =>
    (criterion[name] ?? []).flatMap((one, index) => conditionFaults(one, `${at}.${name}[${index}]`, placed, scales)),
  );
}

function conditionFaults(condition: ConditionDto, at: string, placed: Placed, scales: string[]): Fault[] {
  const { item, scale, is = [], is_not = [], above_item } = condition;
  const codes = [...is, ...is_not];
  if ((item === undefined) === (scale === undefined)) return [[at, 'must name an item or a scale']];
  if (codes.length === 0 && !comparesAmount(condition)) return [[at, 'needs a test, such as is or at_least']];
  if (item === undefined) {
    if (!scales.includes(scale ?? '')) return [[at, 'may name a scale only in a flag, and only one that is bound']];
    return faultIf(codes.length > 0 || above_item, at, 'must test a scale with at_least, at_most, above or below');
  }
  const compared = comparesAmount(condition) ? itemsIn([condition]) : [];
  const other = compared.find((id) => placed.get(id)?.item.min === undefined);
  return [...misfits(item, codes, at, placed), ...faultIf(other, at, `compares ${other}, which is not a number`)];
}

function ruleFaults(rule: RuleDto, at: string, placed: Placed): Fault[] {
  const { items, allow, implies } = rule;
  const faults = [
    ...faultIf(implies && !allow.includes(implies), `${at}.implies`, 'must be one of allow'),
    ...criterionFaults(rule, at, placed),
    ...items.flatMap((item) => misfits(item, allow, `${at}.items`, placed)),
  ];
  if (faults.length > 0) return faults;
  // Forms are evaluated in one pass, which also rules out cycles.
  const lastGate = Math.max(...itemsIn(conditionsOf(rule)).map((item) => placed.get(item)?.position ?? 0));
  const early = items.find((item) => (placed.get(item)?.position ?? 0) <= lastGate);
  return faultIf(early, `${at}.items`, `must come after every item in its conditions, and ${early} does not`);
}
