import {
  type Context,
  defaultOperators,
  Drop,
  Liquid,
  type LiquidOptions,
  Parser,
  type Template,
  type TopLevelToken,
  toValue,
  toValueSync,
} from 'liquidjs';
import { Decimal } from '#fhir';
import { CCDA_FILTERS } from '../ccda/filters.js';
import { HL7_FILTERS } from '../hl7v2/filters.js';
import { SEGMENT_FILTERS } from '../hl7v2/segment-filters.js';
import { STU3_FILTERS } from '../stu3/filters.js';
import { CONVERTER_MARK } from '../templates.js';
import { TIME_FILTERS } from '../time/filters.js';
import { ENTRY_FILTERS } from '../transaction/filters.js';
import { asLiquid } from './dot-liquid.js';
import { BATCH_FILTERS } from './filters/batch.js';
import { CONVERTER_FILTERS, unknownFilter } from './filters/converter.js';
import { GENERAL_FILTERS } from './filters/general.js';
import { JSON_FILTERS } from './filters/json.js';
import { MATH_FILTERS } from './filters/math.js';
import { REPLACE_FILTERS } from './filters/replace.js';
import { TEXT_FILTERS } from './filters/text.js';
import { located, renderAll } from './render.js';
import { TAGS } from './tags.js';
import { type Filters, Inserted, textOf } from './values.js';

/** Characters and items that filters and ranges may make in all. */
const MAX_ALLOCATED = 200_000_000;

/** As in DotLiquid, a number equals its text. A field equals its value. */
function equal(left: unknown, right: unknown, context: Context): boolean {
  const [a, b] = [comparable(left), comparable(right)];
  if (typeof a === 'string' && typeof b === 'string') return a === b;
  const isMixed = typeof a === 'number' ? typeof b === 'string' : typeof a === 'string' && typeof b === 'number';
  if (isMixed) return a !== '' && b !== '' && Number(a) === Number(b);
  return a === undefined && typeof b === 'string'
    ? false
    : Boolean(toValueSync(defaultOperators['==']?.(a, b, context)));
}

function comparable(value: unknown): unknown {
  if (value instanceof Decimal) return value.valueOf();
  return value instanceof Drop && 'Value' in value && toValue(value) === value ? value.Value : value;
}

const OPTIONS: LiquidOptions = {
  // An empty set of named templates takes the place of the file system.
  templates: {},
  strictFilters: true,
  ownPropertyOnly: true,
  memoryLimit: MAX_ALLOCATED,
  timezoneOffset: 0,
  locale: 'en-US',
  outputEscape: (value: unknown) => new Inserted(value) as unknown as string,
  operators: {
    ...defaultOperators,
    '==': equal,
    '!=': (left: unknown, right: unknown, context: Context) => !equal(left, right, context),
    startswith: (text: unknown, part: unknown) => textOf(text).startsWith(textOf(part)),
    endswith: (text: unknown, part: unknown) => textOf(text).endsWith(textOf(part)),
  },
};

function engineWith(dialect: Filters): Liquid {
  const liquid = new Liquid(OPTIONS);
  // Liquid's tags take a plain result as they take a generator's.
  liquid.renderer.renderTemplates = renderAll as never;
  for (const name of ['layout', 'block']) delete liquid.tags[name];
  for (const [name, tag] of Object.entries(TAGS)) liquid.registerTag(name, tag);
  for (const filters of [
    ...[TEXT_FILTERS, REPLACE_FILTERS, MATH_FILTERS, TIME_FILTERS, GENERAL_FILTERS, JSON_FILTERS, ENTRY_FILTERS],
    ...[SEGMENT_FILTERS, HL7_FILTERS, CCDA_FILTERS, STU3_FILTERS, BATCH_FILTERS, dialect],
  ]) {
    for (const [name, filter] of Object.entries(filters)) liquid.registerFilter(name, filter);
  }
  return liquid;
}

export const engine = engineWith({});

/** A template is bound to its filters when it is parsed, so the two dialects can include each other. */
const converterEngine = engineWith(CONVERTER_FILTERS);
Object.assign(converterEngine, {
  filters: new Proxy(converterEngine.filters, { get: (known, name: string) => known[name] ?? unknownFilter(name) }),
});

/** Liquid takes each token with `shift`, which copies a long list every time. */
class LinearParser extends Parser {
  override parseTokens(tokens: TopLevelToken[]): Template[] {
    return super.parseTokens(Object.assign(tokens.reverse(), { shift: () => tokens.pop() }));
  }
}

export function parseTemplate(name: string, text: string): Template[] {
  try {
    const isConverters = text.startsWith(CONVERTER_MARK);
    return new LinearParser(isConverters ? converterEngine : engine).parse(asLiquid(text, isConverters), name);
  } catch (error) {
    throw located(error, { file: name, input: '', begin: 0 } as Template['token']);
  }
}
