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

/** Stored ids depend on it. */
const ID_NAMESPACE = '6f1d3a52-8c0e-4b57-9a41-2e7c5d90b3f8';

const ADDRESS = /^\/?\w+(?:\/([^?]+)|\?(.+))$/;

/** A line that has been read. */
export interface Entry {
  line: Line;
  reference: string;
  fullUrl?: string;
  request: WriteRequest & { resource: Resource };
  warnings: Issue[];
  /** The references that have been renamed, as the file had them. */
  asWritten: Map<string, string>;
  /** Those that it refers to, and that are not stored. */
  needs: Need[];
}

export interface Need {
  site: LinkSite;
  /** `Type/id`. A condition that finds nothing has none. */
  reference?: string;
  /** The entry waits for it, but is stored even if it never comes. */
  isOptional: boolean;
}

/** Takes a resource, `{ifNoneExist, resource}` or an entry of a Bundle. */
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

  // A saved page of a search may say that it is not whole.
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

/** The conditional references by identifier that would find it. */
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
