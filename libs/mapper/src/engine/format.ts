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
  /** Returns a reader for each message, so that a batch is never all in memory, and an error can name its message. */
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
  /** Returns the name of the built-in template for the data, or throws the reason why there is none. */
  builtIn(): string;
  /** Whether other converters use this name for such data's root template. The name then selects the built-in one. */
  isUsualName(name: string): boolean;
  /** Runs before the template. */
  prepare?(): void;
  /** Runs after the template, and returns warnings, such as about data that the template did not read. */
  finish?(): string[];
  /** The value that marks the message as a test, if any. */
  testMark?: string;
}
