import type { Conformance } from '../profiles/conformance.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { Issue, JsonObject, Resource } from '../resource.js';
import { localLinks } from '../validation/plain-invariants.js';
import { absent, isWithinModifier, type Place, put } from './places.js';
import { SUBJECTS, unlinkAt } from './unlink.js';

/** A validation error, and where it is. */
export interface Fault {
  issue: Issue;
  /** The key of the invariant, if it is one that failed. */
  invariant: string | undefined;
  places: Place[];
  /** The value at the end of the path. */
  value: unknown;
  resource: Resource;
  conformance: Conformance;
}

/** Mends a fault of its kind and says what it did, or gives undefined. */
type Remedy = (fault: Fault) => string | undefined;

const NO_VALUE_SYSTEM = /\/(data-absent-reason|(v3[-/])?NullFlavor)$/i;
const NO_VALUE_TEXT = /^(unknown|unk|no information|not asked|not applicable|masked|n\/a)$/i;
const TRIMMED_TYPES = ['code', 'uri', 'url', 'canonical', 'date', 'dateTime', 'instant', 'time'];
/** For each of these invariants, the element that it asks for beside a value. */
const COMPANIONS = new Map([
  ['att-1', 'contentType'],
  ['cpt-2', 'system'],
  ['qty-3', 'system'],
]);

const paddedValue: Remedy = ({ places, value }) => {
  const place = places.at(-1);
  if (!place || typeof value !== 'string' || !TRIMMED_TYPES.includes(place.element?.type ?? '')) return undefined;
  const trimmed = place.element?.type === 'code' ? value.trim().replace(/\s+/g, ' ') : value.trim();
  if (trimmed === value) return undefined;
  put(place, trimmed);
  return 'The extra spaces were left out.';
};

/** The outermost one goes whole, as a part of an extension may mean something else than all of it. */
const badExtension: Remedy = ({ places }) => {
  const place = places.find(({ key }) => key === 'extension' || key === 'modifierExtension');
  if (place?.key !== 'extension' || places.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(place, null);
  return 'The extension was left out.';
};

const badReference: Remedy = ({ places, issue, invariant }) => {
  const place = places.at(-1);
  if (place?.key === 'type' && places.at(-2)?.element?.type === 'Reference') {
    put(place, null);
    return 'The type was left out.';
  }
  const isBad = place?.element?.type === 'Reference' && (issue.code === 'value' || invariant === 'ref-1');
  return isBad && unlinkAt(places) ? 'The link was left out.' : undefined;
};

const absentCode: Remedy = ({ places, issue, value }) => {
  const place = places.at(-1);
  if (issue.code !== 'code-invalid' || place?.element?.min !== 0 || !isJsonObject(value) || !saysNothing(value))
    return undefined;
  if (place.element.type !== 'CodeableConcept' || places.some(({ key }) => key === 'modifierExtension'))
    return undefined;
  put(place, null);
  return 'It says only that the value is not known, and was left out.';
};

function saysNothing({ coding, text }: JsonObject): boolean {
  const isBlank = (words: unknown): boolean =>
    words === undefined || (typeof words === 'string' && NO_VALUE_TEXT.test(words));
  const codings = objectsIn(coding);
  // A text beside the reason is commonly its display, but any other may be the status in the sender's own words.
  const repeatsReason = codings.some(({ code, display }) => code !== undefined && text === display);
  return (
    (isBlank(text) || repeatsReason) &&
    codings.every(
      ({ system, code, display }) => NO_VALUE_SYSTEM.test(String(system)) || (isBlank(code) && isBlank(display)),
    )
  );
}

/** A status whose code is right, but has no system or the one that it had before R4. */
const outdatedSystem: Remedy = ({ places, issue, value, conformance }) => {
  const valueSet = places.at(-1)?.element?.valueSet;
  if (issue.code !== 'code-invalid' || !valueSet || !isJsonObject(value)) return undefined;
  const [coding, another] = objectsIn(value.coding);
  const nameOf = (url: string): string | undefined =>
    url
      .split('/')
      .at(-1)
      ?.replace(/-?intolerance/, '')
      .replace(/-status$/, '');
  const { system, code } = coding ?? {};
  const [right] = [...(conformance.expand(valueSet) ?? [])].filter(
    ([url, codes]) =>
      codes.has(String(code)) &&
      (system === undefined ||
        (typeof system === 'string' && system.startsWith('http://hl7.org/fhir/') && nameOf(system) === nameOf(url))),
  );
  if (!coding || another || !right) return undefined;
  coding.system = right[0];
  return `The code was taken to be of ${right[0]}.`;
};

/** The code and its display stay, and no longer claim a system that they are not of. */
const badSystem: Remedy = ({ places, issue }) => {
  const place = places.at(-1);
  if (!place || places.at(-2)?.element?.type !== 'Coding' || isWithinModifier(places)) return undefined;
  const isAtFault = place.key === 'system' ? issue.code === 'value' : issue.code === 'code-invalid';
  const { system } = place.holder;
  if (!isAtFault || typeof system !== 'string') return undefined;
  const isOid = /^[0-2](\.\d+){1,100}$/.test(system);
  place.holder.system = isOid ? `urn:oid:${system}` : null;
  return isOid ? 'It was taken as an OID.' : 'The code is stored with no system.';
};

const missingCompanion: Remedy = ({ invariant = '', value }) => {
  const name = COMPANIONS.get(invariant);
  if (!name || !isJsonObject(value)) return undefined;
  value[`_${name}`] = absent('unknown');
  return `The ${name} is stored as unknown.`;
};

/** A detail that a part of the resource must have. What the resource or the part is of cannot be unknown. */
const missingDetail: Remedy = ({ places, issue, value }) => {
  const place = places.at(-1);
  if (issue.code !== 'required' || !place?.element || value !== undefined || isWithinModifier(places)) return undefined;
  const { name, type, isArray } = place.element;
  const isDetail =
    place.holder.resourceType === undefined ? name !== 'code' && !SUBJECTS.includes(name) : name === 'class';
  if (!isDetail || !['CodeableConcept', 'Coding', 'Reference'].includes(type)) return undefined;
  put(place, isArray ? [absent('unknown')] : absent('unknown'));
  return 'It is stored as unknown.';
};

/** A Patient must stay valid for later updates, and the hour at which a name or an address began matters to nobody. */
const nestedEnds: Remedy = (fault) => {
  const { value, resource } = fault;
  if (resource.resourceType !== 'Patient' || !isJsonObject(value) || !hasNestedEnds(fault)) return undefined;
  const length = Math.min(String(value.start).length, String(value.end).length);
  value.start = value.end = String(value.start).slice(0, length);
  return 'Both are stored with the coarser precision.';
};

const badContactDetail: Remedy = ({ places }) => {
  const place = places.find(({ element }) => element?.type === 'ContactPoint' || element?.type === 'Address');
  if (!place || places.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(place, null);
  return `This ${place.key} was left out.`;
};

/** A narrative of any other status may say more than the data does. */
const badNarrative: Remedy = ({ places }) => {
  const place = places.find(({ element }) => element?.type === 'Narrative');
  if (place?.element === undefined || !isJsonObject(place.value) || place.holder.resourceType === undefined)
    return undefined;
  if (!['generated', 'extensions', 'empty'].includes(String(place.value.status)) && place.value.div !== undefined)
    return undefined;
  put(place, null);
  return 'The narrative, which only repeats the data, was left out.';
};

/** The server writes its own version and time, and a contained resource may have none. */
const badStamp: Remedy = ({ places, invariant, resource }) => {
  const isOwn = places[0]?.key === 'meta' && ['versionId', 'lastUpdated'].includes(places[1]?.key ?? '');
  const owners = isOwn ? [resource] : invariant === 'dom-4' && places.length === 0 ? objectsIn(resource.contained) : [];
  for (const meta of objectsIn(owners.map((owner) => owner.meta))) meta.versionId = meta.lastUpdated = null;
  return owners.length > 0 ? "The sender's version and time were left out." : undefined;
};

const unusedContained: Remedy = ({ places, invariant, resource }) => {
  if (invariant !== 'dom-3' || places.length > 0) return undefined;
  const links = localLinks(resource);
  resource.contained = objectsIn(resource.contained).map((inner) =>
    links.has(String(inner.id)) || localLinks(inner).has('') ? inner : null,
  );
  return 'The contained resources that nothing refers to were left out.';
};

/** What was entered in error has no clinical status, whatever it had before. */
const statusOfMistake: Remedy = ({ invariant, value }) => {
  if ((invariant !== 'ait-2' && invariant !== 'con-5') || !isJsonObject(value)) return undefined;
  value.clinicalStatus = null;
  return 'It stays entered in error, and its clinicalStatus was left out.';
};

/** The first that applies is used. */
export const REMEDIES: Remedy[] = [
  paddedValue,
  badExtension,
  badReference,
  absentCode,
  outdatedSystem,
  badSystem,
  missingCompanion,
  missingDetail,
  nestedEnds,
  badContactDetail,
  badNarrative,
  badStamp,
  unusedContained,
  statusOfMistake,
];

/** Whether the fault is stored as it is, because mending it would mean making up a status or dropping a time. */
export function isTolerated(fault: Fault): boolean {
  const { invariant, value } = fault;
  if (invariant === 'ait-1' || invariant === 'con-4') return isJsonObject(value) && value.clinicalStatus === undefined;
  return hasNestedEnds(fault);
}

/** A period whose ends have no order, as one lies within the other. */
function hasNestedEnds({ invariant, value }: Fault): boolean {
  if (invariant !== 'per-1' || !isJsonObject(value)) return false;
  const start = String(value.start);
  const end = String(value.end);
  return start.startsWith(end) || end.startsWith(start);
}
