import type { Template } from 'liquidjs';
import type { JsonObject } from '#fhir';

const MAX_WARNINGS = 100;

/** An error whose message is meant for the sender of the data, or the author of the template. */
export class ConversionError extends Error {
  constructor(
    readonly kind: 'input' | 'unsupported' | 'template' | 'no template' | 'limit',
    message: string,
  ) {
    super(message);
  }
}

export function noBuiltInFor(what: string): never {
  throw new ConversionError('unsupported', `No built-in template converts ${what}. Name a template of your own.`);
}

export interface Translation {
  id?: string;
  url?: string;
  system?: string;
  target_system?: string;
  code: string;
}

export interface ConversionSettings {
  /** The zone that the filters call `local`. */
  localZone: string;
  nniSystem: string;
  seconds: number;
  /** The sender's zone, for times that name none. By default the local one. */
  zone?: string;
  /** The assigning authority of identifiers that name none. By default the sending facility. */
  authority?: string;
  /** The known translations, keyed by `JSON.stringify` of a Translation. */
  translations?: Record<string, string | null>;
}

/** Finds what a template names, beside the root template first. */
export interface TemplateLookup {
  partial(name: string, root: string): Template[];
  codeTables(root: string): JsonObject[];
}

let current: Conversion | undefined;

/** The state of rendering one message or document. Rendering is synchronous, so filters get it from `conversion()`. */
export class Conversion {
  readonly warnings = new Set<string>();
  /** Entries that filters add to the Bundle, by full URL. */
  readonly shared = new Map<string, JsonObject>();
  /** How often each entry's key has been made. */
  readonly keys = new Map<string, number>();
  zone: string;
  /** The assigning authority, as a system's URI. */
  authority: string | undefined;

  /** @param unanswered Collects the translations that are needed and that the settings lack. */
  constructor(
    readonly settings: ConversionSettings,
    readonly library: TemplateLookup,
    readonly root: string,
    readonly unanswered: Set<string>,
  ) {
    this.zone = settings.zone ?? settings.localZone;
  }

  warn(message: string): void {
    this.warnings.add(this.warnings.size < MAX_WARNINGS ? message.slice(0, 300) : 'There are more warnings.');
  }

  static run<T>(one: Conversion, work: () => T): T {
    current = one;
    try {
      return work();
    } finally {
      current = undefined;
    }
  }
}

export function conversion(): Conversion {
  if (!current) throw new Error('This code must run inside a Conversion.');
  return current;
}
