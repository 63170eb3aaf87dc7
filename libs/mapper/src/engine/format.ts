import type { JsonObject } from '#fhir';
import type { Filters } from './values.js';

export type FormatName = 'hl7v2' | 'ccda' | 'json';

/** A kind of data that templates can convert. It gives the engine a reader, and the filters that work on what it reads. */
export interface Format {
  name: FormatName;
  /** Matches the first three printable characters of the data. */
  beginning: RegExp;
  filters: Filters;
  /** The filters that have another meaning in FHIR Converter's dialect. */
  converterFilters?: Filters;
  /** Gives a way to read each message, so that a batch is never all in memory, and a fault can name its message. */
  read(bytes: Buffer, options: ReadOptions): (() => Source)[];
}

export interface ReadOptions {
  /** The charset that came with the data. It overrides the one that the data names. */
  charset?: string;
  /** Whether the root template is in FHIR Converter's dialect. */
  isForConverter: boolean;
}

/** One message or document, as a template sees it. */
export interface Source {
  scope: JsonObject;
  /** Gives the name of the built-in template for it, or throws the reason why there is none. */
  builtIn(): string;
  /** Whether other converters give this name to a root template for such data. It then asks for the built-in one. */
  isUsualName(name: string): boolean;
  /** Runs before the template. */
  prepare?(): void;
  /** Runs after the template, and gives warnings, such as of what the template did not read. */
  finish?(): string[];
  /** What marks it as a test, if anything does. */
  testMark?: string;
}
