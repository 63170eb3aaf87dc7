import { ProcessPool } from '#jobs';
import {
  ConversionError,
  type ConversionRequest,
  type Converted,
  MAX_HEAP_MEGABYTES,
  type TemplateText,
  type Translation,
} from '#mapper';
import type { Task, Work } from './protocol.js';

const MAX_ROUNDS = 5;
const MAX_TRANSLATIONS = 2000;

export interface TemplateSet {
  /** The revision changes whenever a template does. */
  revision: unknown;
  load(): Promise<readonly TemplateText[]>;
}

/** Runs conversions in child processes, so that they do not block requests. */
export class ConverterPool extends ProcessPool<ConversionError['kind']> {
  constructor() {
    super({
      url: new URL('converter-process.js', import.meta.url),
      execArgv: [`--max-old-space-size=${MAX_HEAP_MEGABYTES}`, '--disallow-code-generation-from-strings'],
      refusal: (kind, message) => new ConversionError(kind, message),
      overrun: (of, seconds) =>
        new ConversionError(
          'limit',
          of === 'time'
            ? `The conversion took more than ${seconds} seconds.`
            : `The conversion needed more than ${MAX_HEAP_MEGABYTES} MB of memory.`,
        ),
    });
  }

  /** @param translate Returns the code in the target system, or null. */
  async convert(
    request: ConversionRequest,
    templates: TemplateSet | undefined,
    translate: (translation: Translation) => Promise<string | null>,
  ): Promise<Converted> {
    const translations: Record<string, string | null> = {};
    const work = { convert: { ...request, settings: { ...request.settings, translations } } };
    for (let round = 0; round <= MAX_ROUNDS; round++) {
      const converted = (await this.run(work, request.settings.seconds, templates)) as Converted;
      const { unanswered } = converted;
      if (unanswered.length === 0) return converted;
      if (unanswered.length + Object.keys(translations).length > MAX_TRANSLATIONS) break;
      for (const translation of unanswered)
        translations[translation] = await translate(JSON.parse(translation) as Translation);
    }
    throw new ConversionError(
      'limit',
      `A conversion may translate ${MAX_TRANSLATIONS} codes, and a translation's result ${MAX_ROUNDS} times over.`,
    );
  }

  /** Returns each template's syntax error, or null if it parses. */
  async check(templates: TemplateText[], seconds: number): Promise<(string | null)[]> {
    return (await this.run({ check: templates }, seconds)) as (string | null)[];
  }

  private run(work: Work, seconds: number, set?: TemplateSet): Promise<unknown> {
    return this.use(async (converter) => {
      const templates = set && set.revision !== converter.revision ? await set.load() : undefined;
      if (set) converter.revision = set.revision;
      return converter.run({ ...work, templates } satisfies Task, seconds);
    });
  }
}
