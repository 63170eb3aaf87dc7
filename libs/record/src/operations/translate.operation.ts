import { Injectable } from '@nestjs/common';
import {
  isJsonObject,
  isMatch,
  type JsonObject,
  type Match,
  matchesIn,
  objectsIn,
  type TranslationQuery,
  type Resource,
} from '#fhir';
import { Invalid, NotFound } from '#platform';
import { ReadService } from '../search/read/read.service.js';
import type { FhirRequest } from '../search/fhir-request.js';
import { escaped, type Query, requireKnown } from '../search/query.js';
import { choiceOf, GENERAL_PARAMETERS } from '../search/result-options.js';
import { SearchService } from '../search/search.service.js';
import { resourceOf } from '../store/versions.js';
import { inputOf } from './parameters.js';

const MAX_MAPS = 50;
const PARAMETERS = [
  ...GENERAL_PARAMETERS,
  'url',
  'conceptMapVersion',
  'code',
  'system',
  'source',
  'target',
  'targetsystem',
  'reverse',
];
const CODED = ['coding', 'codeableConcept'];

export interface MapChoice {
  id?: string;
  url?: string;
  version?: string;
  /** Without an id or a URL, every map from `system` to `targetSystem` is chosen. */
  system?: string;
  targetSystem?: string;
  reverse?: boolean;
}

/** `ConceptMap/$translate`, on stored maps. */
@Injectable()
export class TranslateOperation {
  constructor(
    private readonly reads: ReadService,
    private readonly search: SearchService,
  ) {}

  /** @param id Empty unless the path names a ConceptMap. */
  async run(request: FhirRequest, id: string): Promise<string> {
    const { codings, body } = codingsIn(request.body);
    const query = requireKnown(inputOf({ ...request, body }).query, PARAMETERS, request.isLenient);
    const { url, conceptMapVersion, code, system, source, target, targetsystem } = Object.fromEntries(query);
    const reverse = choiceOf(query, 'reverse', ['true', 'false']) === 'true';
    const asked = [...(code ? [{ code, system }] : []), ...codings];
    if (asked.length === 0) throw new Invalid('Give code and system, coding, or codeableConcept.');
    const matches: Match[] = [];
    for (const coding of asked) {
      const translation: TranslationQuery = { ...coding, targetSystem: targetsystem, reverse };
      const maps = (await this.maps({ ...translation, id: id || undefined, url, version: conceptMapVersion })).filter(
        (map) =>
          isWithin(map, reverse ? 'target' : 'source', source) && isWithin(map, reverse ? 'source' : 'target', target),
      );
      matches.push(...maps.flatMap((map) => matchesIn(map, translation)));
    }
    return JSON.stringify(parametersOf(matches));
  }

  async maps({ id, url, version, system, targetSystem, reverse }: MapChoice): Promise<Resource[]> {
    if (id !== undefined) return [await this.reads.resource('ConceptMap', id)];
    if (!url && !system) throw new Invalid("Name the ConceptMap by its url, or give the code's system.");
    const [from, to] = reverse ? [targetSystem, system] : [system, targetSystem];
    const wanted = url ? { url, version } : { 'source-system': from, 'target-system': to };
    const query = Object.entries(wanted).flatMap(([name, value]): Query => (value ? [[name, escaped(value)]] : []));
    const rows = await this.search.matching('ConceptMap', query, MAX_MAPS + 1);
    if (rows.length > MAX_MAPS) throw new Invalid(`More than ${MAX_MAPS} ConceptMaps fit. Name one by its url.`);
    if (url && rows.length === 0) throw new NotFound('There is no ConceptMap with that url and version.');
    return rows.map(resourceOf).filter(({ status }) => url ?? status !== 'retired');
  }
}

function isWithin(map: Resource, side: 'source' | 'target', valueSet: string | undefined): boolean {
  const own = map[`${side}Uri`] ?? map[`${side}Canonical`];
  return !valueSet || own === undefined || own === valueSet;
}

/** Separates the coded parameters from the others, which are simple values. */
function codingsIn(body: unknown): { codings: Pick<TranslationQuery, 'code' | 'system'>[]; body: unknown } {
  if (!isJsonObject(body) || !Array.isArray(body.parameter)) return { codings: [], body };
  const isCoded = (part: unknown): part is JsonObject => isJsonObject(part) && CODED.includes(String(part.name));
  const codings = body.parameter
    .filter(isCoded)
    .flatMap(({ valueCoding, valueCodeableConcept: concept }) =>
      objectsIn(isJsonObject(concept) ? concept.coding : [valueCoding]),
    )
    .flatMap(({ code, system }) =>
      typeof code === 'string' ? { code, system: typeof system === 'string' ? system : undefined } : [],
    );
  if (codings.length > 20) throw new Invalid('At most 20 codings can be translated at once.');
  return { codings, body: { ...body, parameter: body.parameter.filter((part) => !isCoded(part)) } };
}

function parametersOf(matches: Match[]): object {
  const result = matches.some(isMatch);
  const parts = ({ equivalence, concept, source }: Match): object[] => [
    { name: 'equivalence', valueCode: equivalence },
    ...(concept ? [{ name: 'concept', valueCoding: concept }] : []),
    ...(source ? [{ name: 'source', valueUri: source }] : []),
  ];
  return {
    resourceType: 'Parameters',
    parameter: [
      { name: 'result', valueBoolean: result },
      ...(result ? [] : [{ name: 'message', valueString: 'No stored ConceptMap has a match for the code.' }]),
      ...matches.map((match) => ({ name: 'match', part: parts(match) })),
    ],
  };
}
