import { isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject } from '../resource.js';
import { localLinks } from '../validation/plain-invariants.js';
import { missingCompanion, patientsPeriod, statusOfMistake } from './broken-invariants.js';
import type { Remedy } from './fault.js';
import { absent, isWithinModifier, put } from './places.js';
import { dayOfMoment, listOfOne, otherSpelling, paddedValue, spacedSystem } from './spelling.js';
import { SUBJECTS, unlinkAt } from './unlink.js';
import { badNarrative, badValue, unknownElement } from './unreadable.js';

const NO_VALUE_SYSTEM = /\/(data-absent-reason|(v3[-/])?NullFlavor)$/i;
const NO_VALUE_TEXT = /^(unknown|unk|no information|not asked|not applicable|masked|n\/a)$/i;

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

/** A status whose words are one of R4's codes, as `Active` is. The sender's own codings stay beside it. */
const statusInWords: Remedy = ({ places, issue, value, conformance }) => {
  const valueSet = places.at(-1)?.element?.valueSet;
  if (issue.code !== 'code-invalid' || !valueSet || !isJsonObject(value)) return undefined;
  const codings = objectsIn(value.coding);
  const found = [...(conformance.expand(valueSet) ?? [])].flatMap(([system, codes]) => {
    const words = [
      value.text,
      ...codings.flatMap((one) => [one.display, one.system === system ? one.code : undefined]),
    ];
    const [code, another] = new Set(words.flatMap((one) => (typeof one === 'string' ? one.toLowerCase() : [])));
    return code && !another && codes.has(code) ? { system, code } : [];
  });
  if (found.length !== 1) return undefined;
  value.coding = [...found, ...codings.filter(({ system }) => system !== found[0]?.system)];
  return `Its words were taken for the code ${found[0]?.code}.`;
};

/** A required element. The resource's own status, whom it is about, and its test or drug cannot be unknown. */
const missingDetail: Remedy = ({ places, issue, value }) => {
  const place = places.at(-1);
  if (issue.code !== 'required' || !place?.element || value !== undefined) return undefined;
  const { holder, element } = place;
  const isOwn = holder.resourceType !== undefined;
  const isTopic = element.baseName === 'medication' || (holder.resourceType === 'Observation' && place.key === 'code');
  if (isTopic || SUBJECTS.includes(element.name) || isWithinModifier(isOwn ? places : places.slice(0, -1)))
    return undefined;
  // A part with elements of its own would lack those in turn.
  if (element.type.includes('.')) return undefined;
  const key = /^[a-z]/.test(element.type) ? `_${element.name}` : element.name;
  holder[key] = element.isArray ? [absent('unknown')] : absent('unknown');
  return 'It is stored as unknown.';
};

const badContactDetail: Remedy = ({ places }) => {
  const place = places.find(({ element }) => element?.type === 'ContactPoint' || element?.type === 'Address');
  if (!place || places.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(place, null);
  return `This ${place.key} was left out.`;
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

/** The first that applies is used. */
export const REMEDIES: Remedy[] = [
  paddedValue,
  listOfOne,
  otherSpelling,
  spacedSystem,
  badExtension,
  badStamp,
  dayOfMoment,
  unknownElement,
  badReference,
  absentCode,
  outdatedSystem,
  statusInWords,
  badSystem,
  missingCompanion,
  badNarrative,
  missingDetail,
  patientsPeriod,
  badContactDetail,
  unusedContained,
  statusOfMistake,
  badValue,
];
