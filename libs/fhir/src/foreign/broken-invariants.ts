import { typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import type { Fault, Remedy } from './fault.js';
import { absent, isEssential } from './places.js';

/** For each of these invariants, the elements that it asks for. Those of a primitive begin with an underscore. */
const COMPANIONS = new Map(
  Object.entries({
    'app-1': ['actor'],
    'att-1': ['_contentType'],
    'con-1': ['summary'],
    'cpt-2': ['_system'],
    'gol-1': ['measure'],
    'imm-1': ['_documentType'],
    'mad-1': ['dose'],
    'obs-3': ['_text'],
    'org-1': ['_name'],
    'pat-1': ['name'],
    'prr-1': ['code'],
    'qty-3': ['_system'],
    'rat-1': ['numerator', 'denominator'],
    'tim-1': ['_durationUnit'],
    'tim-2': ['_periodUnit'],
  }),
);
/** These keep links, extensions and security labels sound. */
const STRUCTURAL = /^(dom|ele|ext|ref|bdl)-/;

export const missingCompanion: Remedy = ({ invariant = '', value }) => {
  if (!isJsonObject(value)) return undefined;
  const key = COMPANIONS.get(invariant)?.find((one) => value[one] === undefined);
  if (!key) return undefined;
  value[key] = absent('unknown');
  return `The ${key.replace('_', '')} is stored as unknown.`;
};

/** A Patient must stay valid for later updates, and when a name or a number began matters less than that it ended. */
export const patientsPeriod: Remedy = (fault) => {
  const { value, resource, invariant } = fault;
  if (resource.resourceType !== 'Patient' || invariant !== 'per-1' || !isJsonObject(value)) return undefined;
  if (!hasNestedEnds(fault)) {
    value.start = null;
    return 'The start was left out.';
  }
  const length = Math.min(String(value.start).length, String(value.end).length);
  value.start = value.end = String(value.start).slice(0, length);
  return 'Both are stored with the coarser precision.';
};

/** What was entered in error has no clinical status, whatever it had before. */
export const statusOfMistake: Remedy = ({ invariant, value }) => {
  if ((invariant !== 'ait-2' && invariant !== 'con-5') || !isJsonObject(value)) return undefined;
  value.clinicalStatus = null;
  return 'It stays entered in error, and its clinicalStatus was left out.';
};

/** Whether the fault is stored as it is. Where elements disagree, to drop one would be to guess which is wrong. */
export function isTolerated(fault: Fault): boolean {
  const { invariant, places, resource } = fault;
  if (!invariant || STRUCTURAL.test(invariant)) return false;
  // The server itself acts on Patients and on definitions, such as profiles and questionnaires.
  const isActedOn =
    resource.resourceType === 'Patient' || typeInfo(resource.resourceType)?.elements.has('publisher') === true;
  return hasNestedEnds(fault) || !(isActedOn || isEssential(places));
}

/** A period whose ends have no order, as one lies within the other. */
function hasNestedEnds({ invariant, value }: Fault): boolean {
  if (invariant !== 'per-1' || !isJsonObject(value)) return false;
  const start = String(value.start);
  const end = String(value.end);
  return start.startsWith(end) || end.startsWith(start);
}
