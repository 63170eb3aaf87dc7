import type { SearchParameterDefinition } from '../definitions/model.js';
import { RESOURCE_TYPES, searchParametersOf } from '../definitions/tables.js';
import type { Resource } from '../resource.js';
import { compilePaths, type Path } from './paths.js';
import { US_CORE_PARAMETERS } from './us-core-parameters.js';

const KINDS = ['string', 'token', 'reference', 'date', 'number', 'quantity', 'uri'] as const;
export type ParameterKind = (typeof KINDS)[number];

export interface Parameter {
  code: string;
  url: string;
  kind: ParameterKind;
  paths: Path[];
  /** The types that a reference may name. */
  targets: readonly string[];
}

type Based = SearchParameterDefinition & { base: string[] };

/** The specification's search parameters, US Core's, and those of loaded packages, compiled for a type on first use. */
export class SearchParameters {
  private readonly byType = new Map<string, ReadonlyMap<string, Parameter>>();
  private readonly added: Based[];

  constructor(loaded: Resource[] = []) {
    this.added = [...US_CORE_PARAMETERS, ...loaded.filter(isDefinition)];
  }

  of(type: string): ReadonlyMap<string, Parameter> {
    const known = this.byType.get(type) ?? this.compile(type);
    this.byType.set(type, known);
    return known;
  }

  private compile(type: string): Map<string, Parameter> {
    const added = this.added.filter(({ base }) =>
      base.some((name) => [type, 'Resource', 'DomainResource'].includes(name)),
    );
    const parameters = new Map<string, Parameter>();
    for (const { code, url, type: declared, expression, target } of [...searchParametersOf(type), ...added]) {
      const kind = KINDS.find((known) => known === declared);
      // The first parameter of a name wins, because guides repeat standard ones. Phonetic matching is not supported.
      if (!kind || !expression || code === 'phonetic' || parameters.has(code)) continue;
      const paths = pathsOf(url, expression, type);
      const narrowed = paths.flatMap(({ onlyTarget }) => onlyTarget ?? []);
      const targets = narrowed.length === paths.length ? [...new Set(narrowed)] : (target ?? RESOURCE_TYPES);
      if (paths.length > 0) parameters.set(code, { code, url, kind, paths, targets });
    }
    return parameters;
  }
}

function pathsOf(url: string, expression: unknown, type: string): Path[] {
  try {
    if (typeof expression !== 'string') throw new Error('it must be text');
    return compilePaths(expression, type);
  } catch (error) {
    const message = `The SearchParameter ${url} has an expression that is not FHIRPath: ${(error as Error).message}`;
    throw new Error(message, { cause: error });
  }
}

function isDefinition(resource: Resource): resource is Resource & Based {
  const { resourceType, base, code, url } = resource;
  return (
    resourceType === 'SearchParameter' && Array.isArray(base) && typeof code === 'string' && typeof url === 'string'
  );
}
