import { isDeepStrictEqual } from 'node:util';
import { asObject, isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';
import { type ElementTimes, partNamed, pathsOf, timesOf, withParts, withTimes } from './element-times.js';
import { KEY_SYSTEM, KINDS, merged, type MergeRules } from './merge.js';
import { isEarlier, isOutdated, isSuperseded, isRecordedEarlier, isResult, recordedOf } from './precedence.js';

const NO_RULES: MergeRules = { replaces: false, clear: [], default: [], add: [] };
const ORDERS = ['ServiceRequest', 'MedicationRequest'];
const ENDED = ['revoked', 'stopped', 'cancelled', 'completed', 'entered-in-error'];

export interface Update {
  resource: Resource;
  /** Whether a later message has been stored before this one. */
  isLate: boolean;
}

const periodOf = ({ period }: Resource): { start?: string; end?: string } => asObject(period);
const parentOf = (path: string): string => path.replace(/[.:].*/s, '');

/** Applies a message to a new or stored resource. Each part keeps its newest value, in any order of arrival. */
export function updated(stored: Resource | undefined, sent: Resource, rules: MergeRules): Update {
  const time = recordedOf(sent);
  if (time && !isResult(sent) && !rules.replaces) return updatedInParts(stored, sent, rules, time);
  if (!stored) return { resource: sent, isLate: false };
  const resource = merged(stored, sent, rules);
  if (!resource) return { resource: withLists(stored, sent, rules), isLate: true };
  const [before, after] = [stored, resource].map((one) => withParts(one, () => true));
  // A laboratory repeats its final results with each further result. A repeat is not a change.
  const isRepeat = time && stored.status === 'final' && isDeepStrictEqual(before, after);
  return { resource: isRepeat ? stored : resource, isLate: false };
}

/** Replaces the stored resource, unless the sent one is an earlier state of it. */
export function replaced(stored: Resource | undefined, sent: Resource): Update {
  const isLate = stored !== undefined && isOutdated(stored, sent);
  return { resource: isLate ? stored : sent, isLate };
}

/** An outdated report may still hold a result that the later one did not repeat. */
function withLists(stored: Resource, sent: Resource, { add }: MergeRules): Resource {
  const lists = Object.entries(sent).filter(([name]) => name === 'identifier' || add.includes(name));
  const changes = { resourceType: sent.resourceType, ...Object.fromEntries(lists) };
  return merged(stored, changes, { ...NO_RULES, add }) ?? stored;
}

function updatedInParts(held: Resource | undefined, sent: Resource, rules: MergeRules, time: string): Update {
  const { resourceType } = sent;
  const stored = held ?? { resourceType };
  const isLate = isRecordedEarlier(stored, sent);
  // The message is about an earlier stay under the same number.
  if (isLate && isEarlier(periodOf(sent).end, periodOf(stored).start)) return { resource: stored, isLate };

  const times = timesOf(stored);
  const sentTimes = timesOf(sent);
  const timeOf = (path: string): string => sentTimes.get(path) ?? time;
  const isNewer = (path: string, when = timeOf(path)): boolean => {
    if (path === 'medication' && (detailsDrug(sent, stored) || detailsDrug(stored, sent)))
      return detailsDrug(sent, stored);
    return !isSuperseded(when, times.get(path)) && !isSuperseded(when, times.get(parentOf(path)));
  };
  const changes = withParts(sent, (path) => {
    if (path === 'deceased' && datesDeath(stored, sent)) return true;
    if (path !== 'status' || !isOrderOfSameTime(stored, sent)) return isNewer(path);
    if (ENDED.includes(String(stored.status))) return isNewer(path) && sent.status !== 'active';
    return isNewer(path) || ENDED.includes(String(sent.status));
  });
  if (isLate && changes.identifier) changes.identifier = lateIdentifiers(stored, sent, rules);

  const storedPaths = [...pathsOf(stored)];
  const cleared: ElementTimes = new Map();
  const clear = rules.clear.flatMap((rule) => {
    if (parentOf(rule) === 'identifier') return rule;
    const path = partNamed(resourceType, rule);
    if (!isNewer(path)) return [];
    cleared.set(path, timeOf(path));
    const children = storedPaths.filter((child) => child !== path && parentOf(child) === path);
    return children.length > 0 ? children.filter((child) => isNewer(child, timeOf(path))) : rule;
  });

  const resource = held ? (merged(held, changes, { ...rules, clear }) ?? held) : changes;
  if (held) reconcile(resource, held, sent, isLate);
  const paths = pathsOf(resource);
  for (const path of storedPaths) if (!paths.has(path) && isNewer(path)) times.set(path, time);
  for (const path of pathsOf(changes)) {
    // A default is only a placeholder, so any stated value replaces it.
    const isStated = isNewer(path) && (path.includes('.') || !rules.default.some(isNamed(resourceType, path)));
    times.set(path, isStated ? sentTimes.get(path) : times.get(path));
  }
  for (const [path, when] of cleared) times.set(path, when);
  return { resource: withTimes(resource, recordedOf(isLate ? stored : sent) ?? time, times), isLate };
}

const isNamed = (type: string, path: string) => (rule: string) => partNamed(type, rule) === path;

/** A later message that only says that the resident has died does not contradict the date. */
const datesDeath = (stored: Resource, sent: Resource): boolean =>
  stored.deceasedBoolean === true && sent.deceasedDateTime !== undefined;

/** A message that only names a mixture does not contradict its components, which its display lists after that name. */
function detailsDrug({ medicationReference }: Resource, { medicationCodeableConcept: drug }: Resource): boolean {
  if (!isJsonObject(medicationReference) || !isJsonObject(drug)) return false;
  return String(medicationReference.display).startsWith(`${String(drug.text ?? objectsIn(drug.coding)[0]?.code)}: `);
}

/** Some senders date all messages of an order by when it was placed. Only a later time restarts an ended order. */
function isOrderOfSameTime(stored: Resource, sent: Resource): boolean {
  const [before, after] = [stored, sent].map((one) => Date.parse(String(recordedOf(one))));
  return ORDERS.includes(sent.resourceType) && before === after;
}

/** A late message must not bring back a number that a later one has replaced. */
function lateIdentifiers(stored: Resource, sent: Resource, { clear }: MergeRules): JsonObject[] | undefined {
  const staying = objectsIn(stored.identifier).filter(
    (one) => !clear.includes(`identifier:${String(KINDS.get('identifier')?.(one))}`),
  );
  const added = objectsIn(sent.identifier).filter(
    ({ system, use }) => use !== undefined || system === KEY_SYSTEM || !staying.some((one) => one.system === system),
  );
  return added.length > 0 ? added : stored.identifier ? staying : undefined;
}

/** Parts that come from different messages must still agree with each other. */
function reconcile(resource: Resource, stored: Resource, sent: Resource, isLate: boolean): void {
  const isReopened = periodOf(stored).end && !periodOf(resource).end;
  if (resource.resourceType === 'Encounter' && isReopened && resource.status === 'finished')
    resource.status = 'in-progress';
  const [verification] = objectsIn(asObject(resource.verificationStatus).coding);
  // A withdrawal clears the clinical status, so one that is there was stated after it.
  const isStatedAgain = resource.clinicalStatus !== undefined || (!isLate && !sent.verificationStatus);
  if (verification?.code === 'entered-in-error' && isStatedAgain) delete resource.verificationStatus;
}
