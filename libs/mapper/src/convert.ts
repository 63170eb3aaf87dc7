import { Context, type Emitter } from 'liquidjs';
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
import { type Format, namesBuiltIn, type Source, sourcesIn } from './input/sources.js';
import { MAX_INPUT_BYTES, MAX_OUTPUT_LENGTH } from './limits.js';
import { ForgivingContext } from './liquid/dot-liquid.js';
import { engine } from './liquid/engine.js';
import type { Library } from './liquid/library.js';
import { located, renderAll } from './liquid/render.js';
import { Fragment } from './liquid/values.js';
import { HtmlWriter } from './output/html-writer.js';
import { JsonBuilder } from './output/json-builder.js';
import { tidy } from './output/tidy.js';
import { BUILT_IN, type TemplateType } from './templates.js';
import { isBundle, joinEntries, oneTransaction, withWarnings } from './transaction/bundle.js';

const PLAIN_R4 = new Conformance();

export interface ConversionRequest {
  data: Buffer;
  template?: string;
  format?: Format;
  charset?: string;
  /** Gives each message of a batch an output of its own. */
  apart?: boolean;
  /** Warns of each test message, for a caller who will store it without having been asked about those. */
  warnsOfTests?: boolean;
  settings: ConversionSettings;
}

export interface Converted {
  type: TemplateType;
  /** One, unless they were asked for apart. */
  outputs: string[];
  warnings: string[];
  /** If there are any, the outputs are not to be used: answer them in the settings, and convert again. */
  unanswered: string[];
}

interface Rendered {
  type: TemplateType;
  value: unknown;
  warnings: string[];
  isBuiltIn: boolean;
}

export function convert(request: ConversionRequest, library: Library): Converted {
  if (request.data.length > MAX_INPUT_BYTES)
    throw new ConversionError('limit', `The data must be at most ${MAX_INPUT_BYTES} bytes.`);
  const deadline = performance.now() + request.settings.seconds * 1000;
  const unanswered = new Set<string>();
  const sources = sourcesIn(request.data, request.format, request.charset, library.isConverters(request.template));
  const all = sources.flatMap((read, index): Rendered[] => {
    const prefix = sources.length > 1 ? `Message ${index + 1}: ` : '';
    try {
      const source = read();
      const one = new Conversion(request.settings, library, rootFor(source, request, library), deadline, unanswered);
      const rendered = Conversion.run(one, () => render(source, one));
      if (request.warnsOfTests && source.testMark)
        rendered.warnings.unshift(`${source.testMark}: a test message was stored as if it were real.`);
      return [{ ...rendered, warnings: rendered.warnings.map((warning) => prefix + warning) }];
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      // The fault may be for lack of a translation.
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
  if (template === undefined || namesBuiltIn(template, source)) return source.builtIn();
  throw new ConversionError('no template', `There is no template named ${template.slice(0, 200)}.`);
}

function render(source: Source, conversion: Conversion): Rendered {
  const { library, root } = conversion;
  const [type = 'json', isBuiltIn] = [library.typeOf(root), root.startsWith(BUILT_IN)];
  const templates = library.partial(root, root);
  const emitter: Emitter = type === 'json' ? new JsonBuilder() : type === 'html' ? new HtmlWriter() : new Fragment();
  const context = new (isBuiltIn ? Context : ForgivingContext)(
    source.scope,
    engine.options,
    { sync: true },
    { liquid: engine },
  );
  let value: unknown;
  try {
    source.prepare?.();
    renderAll(templates, context, emitter);
    value = emitter instanceof JsonBuilder ? assembled(emitter.finish(), conversion) : emitter.buffer;
  } catch (error) {
    throw located(error, templates.at(-1)?.token ?? ({ file: root, input: '' } as never));
  }
  for (const fault of faultsIn(value)) {
    if (isBuiltIn) throw new ConversionError('input', `The data gives FHIR that is not valid. ${fault}`);
    conversion.warn(`The output is not valid R4. ${fault}`);
  }
  return { type, value, isBuiltIn, warnings: [...conversion.warnings, ...source.remarks()] };
}

function assembled(built: unknown, { shared, root }: Conversion): unknown {
  // What FHIR repeats, such as an answer, it means to.
  if (root === 'builtin/STU3') return tidy(built, true);
  const entry = isBundle(built) ? [...objectsIn(built.entry), ...shared.values()] : undefined;
  const value = tidy(entry ? { ...(built as Resource), entry } : built) ?? (Array.isArray(built) ? [] : {});
  return isBundle(value) && value.entry ? { ...value, entry: joinEntries(objectsIn(value.entry)) } : value;
}

function faultsIn(value: unknown): string[] {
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
