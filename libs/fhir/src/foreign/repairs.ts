import { isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject } from '../resource.js';
import { localLinks } from '../validation/plain-invariants.js';
import { missingRequiredSibling, patientsPeriod, enteredInErrorStatus } from './broken-invariants.js';
import type { Repair } from './validation-error.js';
import { absent, isWithinModifier, put } from './path-steps.js';
import { dayOfMoment, listOfOne, otherSpelling, paddedValue, spacedSystem } from './spelling.js';
import { SUBJECTS, unlinkAt } from './unlink.js';
import { badNarrative, badValue, unknownElement } from './unreadable.js';

const NO_VALUE_SYSTEM = /\/(data-absent-reason|(v3[-/])?NullFlavor)$/i;
const NO_VALUE_TEXT = /^(unknown|unk|no information|not asked|not applicable|masked|n\/a)$/i;

/** Removes the whole outermost extension, because a part of one may have a different meaning. */
const badExtension: Repair = ({ steps }) => {
  const step = steps.find(({ key }) => key === 'extension' || key === 'modifierExtension');
  if (step?.key !== 'extension' || steps.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(step, null);
  return 'The extension was left out.';
};

const badReference: Repair = ({ steps, issue, invariant }) => {
  const step = steps.at(-1);
  if (step?.key === 'type' && steps.at(-2)?.element?.type === 'Reference') {
    put(step, null);
    return 'The type was left out.';
  }
  const isBad = step?.element?.type === 'Reference' && (issue.code === 'value' || invariant === 'ref-1');
  return isBad && unlinkAt(steps) ? 'The link was left out.' : undefined;
};

const absentCode: Repair = ({ steps, issue, value }) => {
  const step = steps.at(-1);
  if (issue.code !== 'code-invalid' || step?.element?.min !== 0 || !isJsonObject(value) || !saysNothing(value))
    return undefined;
  if (step.element.type !== 'CodeableConcept' || steps.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(step, null);
  return 'It says only that the value is not known, and was left out.';
};

function saysNothing({ coding, text }: JsonObject): boolean {
  const isBlank = (words: unknown): boolean =>
    words === undefined || (typeof words === 'string' && NO_VALUE_TEXT.test(words));
  const codings = objectsIn(coding);
  // The text often repeats the reason's display. Any other text may be a real status in the sender's words.
  const repeatsReason = codings.some(({ code, display }) => code !== undefined && text === display);
  return (
    (isBlank(text) || repeatsReason) &&
    codings.every(
      ({ system, code, display }) => NO_VALUE_SYSTEM.test(String(system)) || (isBlank(code) && isBlank(display)),
    )
  );
}

/** Repairs a status whose code is right, but whose system is missing or from before R4. */
const outdatedSystem: Repair = ({ steps, issue, value, conformance }) => {
  const valueSet = steps.at(-1)?.element?.valueSet;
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

/** Keeps the code and its display, and removes the system that they do not belong to. */
const badSystem: Repair = ({ steps, issue }) => {
  const step = steps.at(-1);
  if (!step || steps.at(-2)?.element?.type !== 'Coding' || isWithinModifier(steps)) return undefined;
  const isInvalid = step.key === 'system' ? issue.code === 'value' : issue.code === 'code-invalid';
  const { system } = step.holder;
  if (!isInvalid || typeof system !== 'string') return undefined;
  const isOid = /^[0-2](\.\d+){1,100}$/.test(system);
  step.holder.system = isOid ? `urn:oid:${system}` : null;
  return isOid ? 'It was taken as an OID.' : 'The code is stored with no system.';
};

/** Adds the R4 code to a status whose text matches one, such as `Active`. The sender's codings stay. */
const statusInWords: Repair = ({ steps, issue, value, conformance }) => {
  const valueSet = steps.at(-1)?.element?.valueSet;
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

/** Marks a missing required element as unknown. A resource's status, subject, test or drug cannot be unknown. */
const missingDetail: Repair = ({ steps, issue, value }) => {
  const step = steps.at(-1);
  if (issue.code !== 'required' || !step?.element || value !== undefined) return undefined;
  const { holder, element } = step;
  const isOwn = holder.resourceType !== undefined;
  const isTopic = element.baseName === 'medication' || (holder.resourceType === 'Observation' && step.key === 'code');
  if (isTopic || SUBJECTS.includes(element.name) || isWithinModifier(isOwn ? steps : steps.slice(0, -1)))
    return undefined;
  // A backbone element would lack its own required elements in turn.
  if (element.type.includes('.')) return undefined;
  const key = /^[a-z]/.test(element.type) ? `_${element.name}` : element.name;
  holder[key] = element.isArray ? [absent('unknown')] : absent('unknown');
  return 'It is stored as unknown.';
};

const badContactDetail: Repair = ({ steps }) => {
  const step = steps.find(({ element }) => element?.type === 'ContactPoint' || element?.type === 'Address');
  if (!step || steps.some(({ key }) => key === 'modifierExtension')) return undefined;
  put(step, null);
  return `This ${step.key} was left out.`;
};

/** The server writes its own version and time, and a contained resource may have none. */
const badVersionMeta: Repair = ({ steps, invariant, resource }) => {
  const isOwn = steps[0]?.key === 'meta' && ['versionId', 'lastUpdated'].includes(steps[1]?.key ?? '');
  const owners = isOwn ? [resource] : invariant === 'dom-4' && steps.length === 0 ? objectsIn(resource.contained) : [];
  for (const meta of objectsIn(owners.map((owner) => owner.meta))) meta.versionId = meta.lastUpdated = null;
  return owners.length > 0 ? "The sender's version and time were left out." : undefined;
};

const unusedContained: Repair = ({ steps, invariant, resource }) => {
  if (invariant !== 'dom-3' || steps.length > 0) return undefined;
  const links = localLinks(resource);
  resource.contained = objectsIn(resource.contained).map((inner) =>
    links.has(String(inner.id)) || localLinks(inner).has('') ? inner : null,
  );
  return 'The contained resources that nothing refers to were left out.';
};

/** The first repair that applies is used. */
export const REPAIRS: Repair[] = [
  paddedValue,
  listOfOne,
  otherSpelling,
  spacedSystem,
  badExtension,
  badVersionMeta,
  dayOfMoment,
  unknownElement,
  badReference,
  absentCode,
  outdatedSystem,
  statusInWords,
  badSystem,
  missingRequiredSibling,
  badNarrative,
  missingDetail,
  patientsPeriod,
  badContactDetail,
  unusedContained,
  enteredInErrorStatus,
  badValue,
];
