import { v5 as nameBasedId } from 'uuid';
import {
  FhirJsonError,
  foreignId,
  isJsonObject,
  isResourceType,
  type Issue,
  type JsonObject,
  keepOriginalId,
  type LinkSite,
  objectsIn,
  parseFhirJson,
  type Resource,
  stringifyFhirJson,
  validId,
} from '#fhir';
import { isId } from '#http';
import { type DomainError, Invalid } from '#platform';
import { parseQuery, type WriteRequest } from '#record';
import { clip, decodeText } from '#text';
import { noticesIn } from '../reading/search-notices.js';
import type { ImportInput } from '../import-state.js';
import type { Line } from '../reading/line.js';
import { idFrom } from '../origin.js';

/** Do not change this: stored ids are derived from it. */
const ID_NAMESPACE = '6f1d3a52-8c0e-4b57-9a41-2e7c5d90b3f8';

const ADDRESS = /^\/?\w+(?:\/([^?]+)|\?(.+))$/;

/** A parsed line. */
export interface Entry {
  line: Line;
  reference: string;
  fullUrl?: string;
  request: WriteRequest & { resource: Resource };
  warnings: Issue[];
  /** Maps each renamed reference to its text in the file. */
  asWritten: Map<string, string>;
  /** The resources that the entry refers to and that are not stored. */
  needs: MissingTarget[];
}

export interface MissingTarget {
  site: LinkSite;
  /** The target as `Type/id`. It is absent for a conditional reference that finds nothing. */
  reference?: string;
  /** If true, the entry waits for the target, but is stored even if the target never comes. */
  isOptional: boolean;
}

/** Parses a line, which may be a resource, `{ifNoneExist, resource}` or a Bundle's entry. */
export function entryOf(line: Line, { origin, isStrict }: ImportInput): Entry {
  const value = parse(line.bytes);
  const wrapper = value.resourceType === undefined && isJsonObject(value.resource) ? value : { resource: value };
  const resource = wrapper.resource as Resource;
  const {
    method = 'PUT',
    url,
    ifNoneExist = wrapper.ifNoneExist,
  } = isJsonObject(wrapper.request) ? wrapper.request : {};
  const type = resource.resourceType;
  if (method !== 'PUT' && method !== 'POST') throw bad('An import only creates and updates. Send this entry to /fhir.');
  if (typeof type !== 'string')
    throw bad('The line must be a resource, with a resourceType, or hold one in "resource".');
  if (!isResourceType(type)) throw bad(`${clip(type, 60)} is not an R4 resource type.`);
  if (ifNoneExist !== undefined && typeof ifNoneExist !== 'string') throw bad('ifNoneExist must be a search, as text.');

  // A saved page of search results may report that it is incomplete.
  const loss =
    type === 'OperationOutcome' && isJsonObject(wrapper.search) && noticesIn(resource).find(({ isLoss }) => isLoss);
  if (loss) throw bad(loss.message);

  const fullUrl = typeof wrapper.fullUrl === 'string' ? wrapper.fullUrl : undefined;
  const [, addressed, search] = ADDRESS.exec(method === 'PUT' ? String(url) : '') ?? [];
  const given = resource.id ?? addressed;
  // The same line gets the same id each time. A placeholder alone would not do: generators use one for many people.
  const sent = given ?? nameBasedId((fullUrl ?? '') + stringifyFhirJson(resource), ID_NAMESPACE);
  const own = isStrict && !isId(sent) ? undefined : foreignId(sent);
  if (own === undefined) throw bad('id must have 1 to 64 letters, digits, hyphens and dots.');
  keepOriginalId(resource, own);
  const id = origin ? idFrom(origin, type, validId(own)) : validId(own);
  const condition = ifNoneExist?.replace(/^[^?=]*\?/, '') ?? search;
  resource.id = id;
  const request: Entry['request'] = {
    method: ifNoneExist === undefined ? 'PUT' : 'POST',
    type,
    id,
    condition: condition === undefined ? undefined : parseQuery(condition),
    resource,
    expected: undefined,
    mustExist: false,
    mustBeNew: given === undefined && condition === undefined,
    isLoaded: true,
  };
  return { line, reference: `${type}/${id}`, fullUrl, request, warnings: [], asWritten: new Map(), needs: [] };
}

/** Returns the conditional references by identifier that would match the entry. */
export function conditionsFinding({ request: { type, resource } }: Entry): string[] {
  return objectsIn([resource.identifier].flat()).flatMap(({ system = '', value }) =>
    typeof value === 'string' ? [`${type}?identifier=${String(system)}|${value}`, `${type}?identifier=${value}`] : [],
  );
}

function parse(bytes: Buffer): JsonObject {
  try {
    const value = parseFhirJson(decodeText(bytes, { refusal: (fault) => bad(`The line ${fault}`) }));
    if (isJsonObject(value)) return value;
  } catch (error) {
    throw error instanceof FhirJsonError ? bad(`The line is not valid FHIR JSON: ${error.message}`) : error;
  }
  throw bad('The line must be a JSON object.');
}

const bad = (message: string): DomainError => new Invalid(message);
