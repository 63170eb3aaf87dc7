import { typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import type { ValidationError, Repair } from './validation-error.js';
import { absent, isEssential } from './path-steps.js';

/** The elements that each invariant requires. An underscore marks a primitive. */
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
/** These invariants keep links, extensions and security labels valid. */
const STRUCTURAL = /^(dom|ele|ext|ref|bdl)-/;

export const missingRequiredSibling: Repair = ({ invariant = '', value }) => {
  if (!isJsonObject(value)) return undefined;
  const key = COMPANIONS.get(invariant)?.find((one) => value[one] === undefined);
  if (!key) return undefined;
  value[key] = absent('unknown');
  return `The ${key.replace('_', '')} is stored as unknown.`;
};

/** A Patient must stay valid for later updates. The end of a name or an identifier matters more than its start. */
export const patientsPeriod: Repair = (error) => {
  const { value, resource, invariant } = error;
  if (resource.resourceType !== 'Patient' || invariant !== 'per-1' || !isJsonObject(value)) return undefined;
  if (!hasNestedEnds(error)) {
    value.start = null;
    return 'The start was left out.';
  }
  const length = Math.min(String(value.start).length, String(value.end).length);
  value.start = value.end = String(value.start).slice(0, length);
  return 'Both are stored with the coarser precision.';
};

/** A resource that was entered in error has no clinical status. */
export const enteredInErrorStatus: Repair = ({ invariant, value }) => {
  if ((invariant !== 'ait-2' && invariant !== 'con-5') || !isJsonObject(value)) return undefined;
  value.clinicalStatus = null;
  return 'It stays entered in error, and its clinicalStatus was left out.';
};

/** Whether a resource may be stored with the error. If elements disagree, dropping one would be a guess. */
export function isTolerated(error: ValidationError): boolean {
  const { invariant, steps, resource } = error;
  if (!invariant || STRUCTURAL.test(invariant)) return false;
  // The server itself acts on Patients and on definitions, such as profiles and questionnaires.
  const isActedOn =
    resource.resourceType === 'Patient' || typeInfo(resource.resourceType)?.elements.has('publisher') === true;
  return hasNestedEnds(error) || !(isActedOn || isEssential(steps));
}

/** Whether one end of a period lies within the other, so that they have no order. */
function hasNestedEnds({ invariant, value }: ValidationError): boolean {
  if (invariant !== 'per-1' || !isJsonObject(value)) return false;
  const start = String(value.start);
  const end = String(value.end);
  return start.startsWith(end) || end.startsWith(start);
}
