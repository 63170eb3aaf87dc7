import type { Context, Emitter } from 'liquidjs';
import {
  Conformance,
  isJsonObject,
  isResourceType,
  objectsIn,
  type Resource,
  stringifyFhirJson,
  validateResource,
} from '#fhir';
import { Conversion, ConversionError, type ConversionSettings } from './conversion.js';
import type { Engine } from './engine.js';
import type { FormatName, Source } from './format.js';
import type { Library } from './library.js';
import { MAX_INPUT_BYTES, MAX_OUTPUT_LENGTH } from './limits.js';
import { HtmlWriter } from './output/html-writer.js';
import { JsonBuilder } from './output/json-builder.js';
import { tidy } from './output/tidy.js';
import { located, renderInto } from './render.js';
import { BUILT_IN, type TemplateType } from './templates.js';
import { isBundle, joinEntries, oneTransaction, withWarnings } from './transaction/bundle.js';
import { Fragment } from './values.js';

const PLAIN_R4 = new Conformance();

export interface ConversionRequest {
  data: Buffer;
  template?: string;
  format?: FormatName;
  charset?: string;
  /** Gives each message of a batch an output of its own. */
  apart?: boolean;
  /** Warns of each test message. It is for callers that store test messages without a setting that allows them. */
  warnsOfTests?: boolean;
  settings: ConversionSettings;
}

export interface Converted {
  type: TemplateType;
  /** There is one output, unless the request had `apart`. */
  outputs: string[];
  warnings: string[];
  /** The missing translations. If there are any, discard the outputs, add them to the settings and convert again. */
  unanswered: string[];
}

interface Rendered {
  type: TemplateType;
  value: unknown;
  warnings: string[];
  isBuiltIn: boolean;
}

export function convert(request: ConversionRequest, engine: Engine, library: Library): Converted {
  if (request.data.length > MAX_INPUT_BYTES)
    throw new ConversionError('limit', `The data must be at most ${MAX_INPUT_BYTES} bytes.`);
  const deadline = performance.now() + request.settings.seconds * 1000;
  const unanswered = new Set<string>();
  const format = engine.formatOf(request.data);
  if (request.format && format.name !== request.format)
    throw new ConversionError('input', `The data is ${format.name}, not ${request.format}.`);
  const isForConverter = library.isConverters(request.template);
  const sources = format.read(request.data, { charset: request.charset, isForConverter });
  const all = sources.flatMap((read, index): Rendered[] => {
    const prefix = sources.length > 1 ? `Message ${index + 1}: ` : '';
    try {
      const source = read();
      const root = rootFor(source, request, library);
      const context = engine.contextFor(source.scope, deadline, root.startsWith(BUILT_IN));
      const one = new Conversion(request.settings, library, root, unanswered);
      const rendered = Conversion.run(one, () => render(source, library.typeOf(root) ?? 'json', context, one));
      if (request.warnsOfTests && source.testMark)
        rendered.warnings.unshift(`${source.testMark}: a test message was stored as if it were real.`);
      return [{ ...rendered, warnings: rendered.warnings.map((warning) => prefix + warning) }];
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      // The error may be caused by a missing translation.
      if (unanswered.size > 0) return [];
      throw new ConversionError(error.kind, prefix + error.message);
    }
  });
  const warnings = all.flatMap((one) => one.warnings);
  const outputs = unanswered.size > 0 ? [] : request.apart ? all.map((one) => textOf([one])) : [textOf(all, warnings)];
  if (outputs.reduce((length, text) => length + text.length, 0) > MAX_OUTPUT_LENGTH)
    throw new ConversionError('limit', `The output would have over ${MAX_OUTPUT_LENGTH} characters.`);
  return { type: all[0]?.type ?? 'json', outputs, warnings, unanswered: [...unanswered] };
}

function rootFor(source: Source, { template }: ConversionRequest, library: Library): string {
  if (template !== undefined && library.typeOf(template)) return template;
  if (template === undefined || source.isUsualName(template)) return source.builtIn();
  throw new ConversionError('no template', `There is no template named ${template.slice(0, 200)}.`);
}

function render(source: Source, type: TemplateType, context: Context, conversion: Conversion): Rendered {
  const { library, root } = conversion;
  const isBuiltIn = root.startsWith(BUILT_IN);
  const templates = library.partial(root, root);
  const emitter: Emitter = type === 'json' ? new JsonBuilder() : type === 'html' ? new HtmlWriter() : new Fragment();
  let value: unknown;
  try {
    source.prepare?.();
    renderInto(emitter, templates, context);
    value = emitter instanceof JsonBuilder ? assembled(emitter.finish(), conversion) : emitter.buffer;
  } catch (error) {
    throw located(error, root, templates.at(-1)?.token);
  }
  const remarks = source.finish?.() ?? [];
  for (const problem of problemsIn(value)) {
    if (isBuiltIn) throw new ConversionError('input', `The data gives FHIR that is not valid. ${problem}`);
    conversion.warn(`The output is not valid R4. ${problem}`);
  }
  return { type, value, isBuiltIn, warnings: [...conversion.warnings, ...remarks] };
}

function assembled(built: unknown, { shared, root }: Conversion): unknown {
  // Repeats in a FHIR resource, such as equal answers, are intended, so they are kept.
  if (root === 'builtin/STU3') return tidy(built, true);
  const entry = isBundle(built) ? [...objectsIn(built.entry), ...shared.values()] : undefined;
  const value = tidy(entry ? { ...(built as Resource), entry } : built) ?? (Array.isArray(built) ? [] : {});
  return isBundle(value) && value.entry ? { ...value, entry: joinEntries(objectsIn(value.entry)) } : value;
}

function problemsIn(value: unknown): string[] {
  if (!isJsonObject(value) || typeof value.resourceType !== 'string' || !isResourceType(value.resourceType)) return [];
  return validateResource(value, PLAIN_R4).flatMap(({ severity, path, message }) =>
    severity === 'error' ? `${path}: ${message}` : [],
  );
}

function textOf(all: Rendered[], warnings: string[] = []): string {
  const values = all.map(({ value }) => value);
  if (all.some(({ type }) => type !== 'json')) return values.join('');
  const [only] = values;
  const whole =
    values.length === 1
      ? only
      : values.every((value) => isBundle(value, 'transaction'))
        ? oneTransaction(values)
        : { resourceType: 'Bundle', type: 'collection', entry: values.map((resource) => ({ resource })) };
  const isOurs = all.every(({ isBuiltIn }) => isBuiltIn) && isBundle(whole, 'transaction');
  return stringifyFhirJson(isOurs ? withWarnings(whole, warnings) : whole);
}
