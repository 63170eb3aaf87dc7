import {
  Context,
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
import { ConversionError } from './conversion.js';
import { asLiquid, ForgivingContext } from './dot-liquid.js';
import { BATCH_FILTERS } from './filters/batch.js';
import { CONVERTER_FILTERS, unknownFilter } from './filters/converter.js';
import { GENERAL_FILTERS } from './filters/general.js';
import { JSON_FILTERS } from './filters/json.js';
import { MATH_FILTERS } from './filters/math.js';
import { REPLACE_FILTERS } from './filters/replace.js';
import { TEXT_FILTERS } from './filters/text.js';
import type { Format } from './format.js';
import { located } from './render.js';
import { TAGS } from './tags.js';
import { CONVERTER_MARK } from './templates.js';
import { TIME_FILTERS } from './time/filters.js';
import { ENTRY_FILTERS } from './transaction/filters.js';
import { type Filters, Inserted, textOf } from './values.js';

/** The total number of characters and items that filters and ranges may create. */
const MAX_ALLOCATED = 200_000_000;
const FILTER_NAME = /\|\s*([\w\P{ASCII}]+(?:-\w+)*\??)/gu;

const FILTERS: Filters = {
  ...TEXT_FILTERS,
  ...REPLACE_FILTERS,
  ...MATH_FILTERS,
  ...TIME_FILTERS,
  ...GENERAL_FILTERS,
  ...JSON_FILTERS,
  ...ENTRY_FILTERS,
  ...BATCH_FILTERS,
};

/** As in DotLiquid, a number equals its text. A field equals its value. */
function equal(left: unknown, right: unknown, context: Context): boolean {
  const a = comparable(left);
  const b = comparable(right);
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

/** Liquid and its tags take each token with `shift`, which copies a long list every time. */
class LinearParser extends Parser {
  override parseTokens(tokens: TopLevelToken[]): Template[] {
    return super.parseTokens(Object.assign(tokens.reverse(), { shift: () => tokens.pop() }));
  }
}

function registerFilters(liquid: Liquid, filters: Filters): void {
  for (const [name, filter] of Object.entries(filters)) liquid.registerFilter(name, filter);
}

function liquidWith(filters: Filters): Liquid {
  const liquid = new Liquid(OPTIONS);
  for (const [name, tag] of Object.entries(TAGS)) liquid.registerTag(name, tag);
  registerFilters(liquid, filters);
  return liquid;
}

/** Liquid with the mapper's tags and filters, and with those of the formats that have been registered. */
export class Engine {
  private readonly formats: Format[] = [];
  private readonly liquid = liquidWith(FILTERS);
  /** A template is bound to its filters when it is parsed, so the two dialects can include each other. */
  private readonly converterLiquid = liquidWith({ ...FILTERS, ...CONVERTER_FILTERS });

  register(format: Format): void {
    this.formats.push(format);
    registerFilters(this.liquid, format.filters);
    registerFilters(this.converterLiquid, { ...format.filters, ...format.converterFilters });
  }

  /** Every format begins in ASCII, so it can be detected before the charset is known. */
  formatOf(bytes: Buffer): Format {
    const [first = ''] = /[!-~]{1,3}/.exec(bytes.toString('latin1', 0, 4096).replaceAll('\0', '')) ?? [];
    const format = this.formats.find(({ beginning }) => beginning.test(first));
    if (format) return format;
    throw new ConversionError(
      'input',
      first ? 'The data must be HL7 v2, which begins with MSH, FHS or BHS, or else XML or JSON.' : 'The data is empty.',
    );
  }

  parse(name: string, text: string): Template[] {
    const isConverters = text.startsWith(CONVERTER_MARK);
    const source = asLiquid(text, isConverters);
    if (isConverters) this.allowUnknownFilters(source);
    try {
      return new LinearParser(isConverters ? this.converterLiquid : this.liquid).parse(source, name);
    } catch (error) {
      throw located(error, name);
    }
  }

  /** @param isBuiltIn The built-in templates spell variables exactly, and so need no case-insensitive lookup. */
  contextFor(scope: object, deadline: number, isBuiltIn: boolean): Context {
    const { liquid } = this;
    const options = { sync: true, renderLimit: deadline - performance.now() };
    return new (isBuiltIn ? Context : ForgivingContext)(scope, liquid.options, options, { liquid });
  }

  private allowUnknownFilters(source: string): void {
    const liquid = this.converterLiquid;
    for (const [, name = ''] of source.matchAll(FILTER_NAME))
      if (!liquid.filters[name]) liquid.registerFilter(name, unknownFilter(name));
  }
}
