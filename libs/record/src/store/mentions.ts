import {
  compare,
  type Demographics,
  isAnotherPerson,
  isJsonObject,
  type JsonObject,
  localReference,
  objectsIn,
  type Resource,
} from '#fhir';
import { isGuid } from '#http';
import { demographicsOf } from './demographics.js';
import { mayHoldName } from './display-name.js';
import { type Address, isElsewhere, patientIdIn } from './own-urls.js';

export interface PatientNumber {
  system: string;
  value: string;
}

/** A place where a resource names a person other than by a reference to a Patient of this server. */
export interface Mention {
  /** The id of their Patient, if they are a resident. */
  id?: string;
  /** Whether the id could be another system's, so that the person's details must also agree. */
  isIdDoubtful?: boolean;
  identifiers: PatientNumber[];
  demographics: Demographics;
  /** Whether it is a contained Patient, which opens the resource to the resident's ward. */
  isContained?: boolean;
  /** The Reference to point at the Patient. A Reference in a Bundle or to another server is not changed. */
  holder?: JsonObject;
}

/** These types hold other resources, whose links point at each other. */
export const ENVELOPES = ['Bundle', 'Parameters'];

/** The elements that say whom a resource is about. A Reference elsewhere must have the type Patient. */
const SUBJECTS = /\.(subject|patient|beneficiary|for|securityContext|member\.entity|participant\.actor|link\.target)$/;
/** These name the subject only at the top level, as in a ResearchSubject, Schedule, Communication or Provenance. */
const OWN_SUBJECTS = /^(\.resource|\.contained)?\.(individual|actor|recipient|target)$/;

interface Walk {
  address: Address;
  isEnvelope: boolean;
  mentions: Mention[];
  /** The ids of the Patients that lie within the resource. */
  within: Set<unknown>;
}

export function subjectOf({ patient, subject = patient }: Resource): JsonObject | undefined {
  return isJsonObject(subject) ? subject : undefined;
}

export function mentionsIn(resource: Resource, address: Address): Mention[] {
  const { resourceType } = resource;
  const named = subjectOf(resource)?.reference;
  if (resourceType === 'Patient' || (typeof named === 'string' && named.startsWith('Patient/'))) return [];
  const walk: Walk = { address, isEnvelope: ENVELOPES.includes(resourceType), mentions: [], within: new Set() };
  visit(resource, '', '', walk);
  // A reference to a Patient of the same Bundle is judged by that Patient.
  return walk.mentions.filter(({ id, demographics }) => demographics !== UNKNOWN || !walk.within.has(id));
}

/** Whether a Bundle holds the Patients of two people, residents or not. */
export function holdsSeveralPeople(resource: Resource): boolean {
  const [first, ...others] = patientsWithin(resource).map(demographicsOf);
  return first !== undefined && others.some((other) => isAnotherPerson(compare(first, other)));
}

export function numbersIn(identifier: unknown): PatientNumber[] {
  // Without its system, a number could be anybody's.
  return objectsIn([identifier].flat()).flatMap(({ system, value }) =>
    typeof system === 'string' && typeof value === 'string' ? { system, value } : [],
  );
}

const UNKNOWN: Demographics = { names: [] };

function patientsWithin({ entry, parameter }: JsonObject): Resource[] {
  return objectsIn(objectsIn(entry ?? parameter).map(({ resource }) => resource)).flatMap((resource) =>
    resource.resourceType === 'Patient' ? (resource as Resource) : patientsWithin(resource),
  );
}

/** @param path The last two names that lead to the object. */
function visit(object: JsonObject, path: string, outerUrl: string, walk: Walk): void {
  const fullUrl = typeof object.fullUrl === 'string' ? object.fullUrl : outerUrl;
  if (object.resourceType === 'Patient') {
    walk.mentions.push(ofPatient(object as Resource, fullUrl, path.endsWith('.contained'), walk));
    return;
  }
  const mention = object.resourceType === undefined && ofReference(object, path, fullUrl, walk);
  if (mention) walk.mentions.push(mention);
  const parent = path.slice(path.lastIndexOf('.'));
  for (const name in object) {
    const held = object[name];
    if (typeof held !== 'object') continue;
    for (const child of objectsIn(Array.isArray(held) ? held : [held]))
      visit(child, `${parent}.${name}`, fullUrl, walk);
  }
}

function ofPatient(patient: Resource, fullUrl: string, isContained: boolean, walk: Walk): Mention {
  const mention = { identifiers: numbersIn(patient.identifier), demographics: demographicsOf(patient), isContained };
  if (isContained) return mention;
  const sure = patientIdIn(fullUrl, walk.address) ?? (isGuid(patient.id ?? '') ? patient.id : undefined);
  const id = sure ?? (isElsewhere(fullUrl, walk.address) ? undefined : patient.id);
  walk.within.add(id);
  return { ...mention, id, isIdDoubtful: !sure };
}

function ofReference(object: JsonObject, path: string, fullUrl: string, walk: Walk): Mention | undefined {
  const { reference, identifier, type, display } = object;
  const { address, isEnvelope } = walk;
  const text = typeof reference === 'string' ? reference : undefined;
  if (text !== undefined && !isEnvelope && localReference(text, address.base)) return undefined;
  const id = text === undefined ? undefined : patientIdIn(text, address);
  const holder = isEnvelope ? undefined : object;
  const isForeign = text?.startsWith('Patient/') && isElsewhere(fullUrl, address) && !isGuid(id ?? '');
  if (id && !isForeign) return { id, identifiers: [], demographics: UNKNOWN, holder };

  if (!isJsonObject(identifier)) return undefined;
  const mayBePatient =
    typeof type === 'string' ? /(^|\/)Patient$/.test(type) : SUBJECTS.test(path) || OWN_SUBJECTS.test(path);
  const [number] = numbersIn(identifier);
  if (!mayBePatient || !number) return undefined;
  const label = [number.system, ...labelsOf(identifier)].join(' ');
  const isName = typeof display === 'string' && mayHoldName(display, number.value, label);
  const demographics = demographicsOf({ resourceType: 'Patient', name: isName ? [{ text: display }] : [] });
  return { identifiers: [number], demographics, holder: text === undefined ? holder : undefined };
}

function labelsOf({ type }: JsonObject): string[] {
  if (!isJsonObject(type)) return [];
  const labels = [type.text, ...objectsIn(type.coding).flatMap(({ code, display }) => [code, display])];
  return labels.filter((label) => typeof label === 'string');
}
