import type { FieldError } from '#platform';
import { DASH, SKIPPED } from '#scales';
import { bindingErrors, type ErrorEntry, type ItemPositions } from './binding-errors.js';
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
export function definitionErrors(definition: InstrumentDefinition): FieldError[] {
  const { url, sections, rules = [], edits = [], scales = [], flags = [] } = definition;
  const listed = sections.flatMap(({ items }, s) =>
    items.map((item, i) => ({ item, at: `sections[${s}].items[${i}]` })),
  );
  if (listed.length > MAX_ITEMS) return [{ field: 'sections', message: `must hold at most ${MAX_ITEMS} items in all` }];
  if (rules.flatMap(({ items }) => items).length > MAX_RULED_ITEMS)
    return [{ field: 'rules', message: `must name at most ${MAX_RULED_ITEMS} items in all` }];

  const placed: ItemPositions = new Map(listed.map(({ item }, position) => [item.id, { item, position }]));
  const bound = scales.map(({ scale }) => scale);
  const errors: ErrorEntry[] = [
    ...errorIf(url?.startsWith(OWN_URL), 'url', `must not start with ${OWN_URL}`),
    ...errorIf(repeatsAnId(sections), 'sections', 'must each have an id of their own'),
    ...errorIf(repeatsAnId(flags), 'flags', 'must each have an id of their own'),
    ...sections.flatMap(({ id, optional, instead_of }, index) =>
      errorIf(
        instead_of &&
          !(optional && sections.some((other) => other.id === instead_of && other.optional && other.id !== id)),
        `sections[${index}].instead_of`,
        'must name another section, and both must be optional',
      ),
    ),
    ...listed.flatMap(({ item, at }) => itemErrors(item, at, placed)),
    ...rules.flatMap((rule, index) => ruleErrors(rule, `rules[${index}]`, placed)),
    ...edits.flatMap((edit, index) => [
      ...criterionErrors(edit, `edits[${index}]`, placed),
      ...codeErrors(edit.item, [], `edits[${index}].item`, placed),
    ]),
    ...scales.flatMap((binding, index) => bindingErrors(binding, `scales[${index}]`, placed)),
    ...flags.flatMap((flag, index) => flagErrors(flag, `flags[${index}]`, placed, bound)),
  ];
  return errors.map(([field, message]) => ({ field, message }));
}

const errorIf = (isWrong: unknown, field: string, message: string): ErrorEntry[] => (isWrong ? [[field, message]] : []);

const repeatsAnId = (parts: { id: string }[]): boolean => new Set(parts.map(({ id }) => id)).size < parts.length;

function itemErrors(item: ItemDto, at: string, placed: ItemPositions): ErrorEntry[] {
  const { id, min, max, unit, repeats } = item;
  const type = typeOf(item);
  const numeric = isNumeric(item);
  const codes = item.codes?.map(({ code }) => code) ?? [];
  return [
    ...errorIf(placed.get(id)?.item !== item, `${at}.id`, `is used again by a later item: ${id}`),
    ...errorIf(
      numeric && (min === undefined || max === undefined || min > max),
      `${at}.max`,
      'must come with min, and not be below it',
    ),
    ...errorIf(!numeric && (min ?? max ?? unit) !== undefined, `${at}.type`, 'must be a number for a range or unit'),
    ...errorIf(repeats && type !== 'choice', `${at}.repeats`, 'is only for a choice'),
    ...errorIf(type === 'choice' && codes.length === 0, `${at}.codes`, 'are required, unless there is a range'),
    ...errorIf(type !== 'choice' && !numeric && item.codes, `${at}.codes`, `are not for the type ${type}`),
    ...errorIf(numeric && !codes.every(isDigits), `${at}.codes`, 'must be digits, as the item is a number'),
    ...errorIf(
      type === 'integer' && [min, max, ...codes].some((number) => Math.abs(Number(number)) > LARGEST_FHIR_INTEGER),
      at,
      `must keep its range and codes within ±${LARGEST_FHIR_INTEGER}, as it is an integer`,
    ),
    ...errorIf(
      new Set([...codes, DASH, SKIPPED]).size < codes.length + 2,
      `${at}.codes`,
      `must be distinct, and neither ${DASH} nor ${SKIPPED}`,
    ),
    ...prefillErrors(item, `${at}.prefill`, placed),
    ...(item.prefill?.ticked_by ? codeErrors(id, ['1'], `${at}.prefill.ticked_by`, placed) : []),
  ];
}

function prefillErrors({ id, unit, prefill }: ItemDto, at: string, placed: ItemPositions): ErrorEntry[] {
  if (!prefill || prefill.from === 'observation') return [];
  if (prefill.from !== 'weight_loss') return errorIf(!unit, at, 'needs the item to be a number with a unit');
  const { yes, no } = prefill;
  return yes && no ? codeErrors(id, [yes, no], at, placed) : [[at, 'needs the codes yes and no']];
}

function codeErrors(id: string, codes: string[], field: string, placed: ItemPositions): ErrorEntry[] {
  const item = placed.get(id)?.item;
  if (!item) return [[field, `names no item: ${id}`]];
  const foreign = codes.find((code) => codeFor(item, code) !== code);
  return foreign === undefined ? [] : [[field, `uses ${foreign}, but ${id} takes ${describeCodes(item)}`]];
}

function flagErrors(
  { criteria, reassessed = [] }: FlagDefinitionDto,
  at: string,
  placed: ItemPositions,
  scales: string[],
): ErrorEntry[] {
  const tested = new Set(criteria.flatMap(conditionsOf).map(({ item, scale }) => item ?? scale));
  return [
    ...criteria.flatMap((one, index) => criterionErrors(one, `${at}.criteria[${index}]`, placed, scales)),
    ...reassessed.flatMap((one, index) => [
      ...criterionErrors(one, `${at}.reassessed[${index}]`, placed, scales),
      ...errorIf(
        one.causes?.some((cause) => !tested.has(cause)),
        `${at}.reassessed[${index}].causes`,
        "must be items or scales of the flag's criteria",
      ),
    ]),
  ];
}

/** @param scales The scales that the conditions may name. */
function criterionErrors(
  criterion: CriterionDto,
  at: string,
  placed: ItemPositions,
  scales: string[] = [],
): ErrorEntry[] {
  if (conditionsOf(criterion).length === 0) return [[`${at}.when`, 'or unless must have a condition']];
  return (['when', 'unless'] as const).flatMap((name) =>
    (criterion[name] ?? []).flatMap((one, index) => conditionErrors(one, `${at}.${name}[${index}]`, placed, scales)),
  );
}

function conditionErrors(condition: ConditionDto, at: string, placed: ItemPositions, scales: string[]): ErrorEntry[] {
  const { item, scale, is = [], is_not = [], above_item } = condition;
  const codes = [...is, ...is_not];
  if ((item === undefined) === (scale === undefined)) return [[at, 'must name an item or a scale']];
  if (codes.length === 0 && !comparesAmount(condition)) return [[at, 'needs a test, such as is or at_least']];
  if (item === undefined) {
    if (!scales.includes(scale ?? '')) return [[at, 'may name a scale only in a flag, and only one that is bound']];
    return errorIf(codes.length > 0 || above_item, at, 'must test a scale with at_least, at_most, above or below');
  }
  const compared = comparesAmount(condition) ? itemsIn([condition]) : [];
  const other = compared.find((id) => placed.get(id)?.item.min === undefined);
  return [...codeErrors(item, codes, at, placed), ...errorIf(other, at, `compares ${other}, which is not a number`)];
}

function ruleErrors(rule: RuleDto, at: string, placed: ItemPositions): ErrorEntry[] {
  const { items, allow, implies } = rule;
  const errors = [
    ...errorIf(implies && !allow.includes(implies), `${at}.implies`, 'must be one of allow'),
    ...criterionErrors(rule, at, placed),
    ...items.flatMap((item) => codeErrors(item, allow, `${at}.items`, placed)),
  ];
  if (errors.length > 0) return errors;
  // Forms are evaluated in one pass, which also rules out cycles.
  const lastGate = Math.max(...itemsIn(conditionsOf(rule)).map((item) => placed.get(item)?.position ?? 0));
  const early = items.find((item) => (placed.get(item)?.position ?? 0) <= lastGate);
  return errorIf(early, `${at}.items`, `must come after every item in its conditions, and ${early} does not`);
}
