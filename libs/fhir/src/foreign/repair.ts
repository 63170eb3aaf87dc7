import { linkSitesOf } from '../editing/links.js';
import { trimMidnights } from '../editing/midnights.js';
import { isJsonObject } from '../json/values.js';
import type { Conformance } from '../profiles/conformance.js';
import type { Issue, Resource } from '../resource.js';
import { quote } from '../validation/findings.js';
import { validateResource } from '../validation/structure.js';
import { isTolerated } from './broken-invariants.js';
import { pruneEmpties } from './empties.js';
import type { Fault } from './fault.js';
import { isChanged, placesAlong } from './places.js';
import { REMEDIES } from './remedies.js';

/** Validation reports 100 errors at a time, and one fault may hide another. */
const MAX_ROUNDS = 20;

export interface Verdict {
  /** With any, the resource must not be stored. */
  errors: Issue[];
  /** What was changed, left out or let pass. */
  warnings: Issue[];
}

/**
 * Validates a resource of another system, and mends in place the faults that leave its clinical meaning alone.
 * @param isStrict It then only takes a time of midnight off a date.
 */
export function repairResource(resource: Resource, conformance: Conformance, isStrict = false): Verdict {
  if (errorsIn(resource, conformance).length === 0) return { errors: [], warnings: [] };
  const warnings = trimMidnights(resource).map((path) => warning(path, 'A time of midnight was left off this date.'));
  const found = errorsIn(resource, conformance);
  // A document is kept as its author signed it.
  if (isStrict || found.length === 0 || resource.resourceType === 'Bundle') return { errors: found, warnings };

  const patients = patientsIn(resource);
  const empties = pruneEmpties(resource, resource.resourceType);
  const profiles = takeProfiles(resource);
  for (const path of empties) warnings.push(warning(path, 'It held nothing, and was left out.'));
  const left = mend(resource, conformance, warnings);
  const errors = left.filter((fault) => !isTolerated(fault)).map(({ issue }) => issue);
  if (errors.length > 0) return { errors, warnings };
  // Otherwise it would no longer be that resident's, and others could read it.
  const kept = patientsIn(resource);
  if ([...patients].some((patient) => !kept.has(patient))) return { errors: found, warnings };

  for (const { issue } of left)
    warnings.push(warning(issue.path, `${issue.message}. It is stored as it is.`, issue.code));
  return { errors: [], warnings: [...warnings, ...restoreProfiles(resource, profiles, conformance)] };
}

/** Gives the faults that no remedy mends. */
function mend(resource: Resource, conformance: Conformance, warnings: Issue[]): Fault[] {
  for (let round = 1; ; round++) {
    const faults = errorsIn(resource, conformance).map((issue) => faultOf(resource, issue, conformance));
    const before = warnings.length;
    for (const fault of round < MAX_ROUNDS ? faults : []) {
      const { path, message, code } = fault.issue;
      if (fault.places.some(isChanged)) continue;
      for (const remedy of REMEDIES) {
        const done = remedy(fault);
        if (done === undefined) continue;
        warnings.push(warning(path, `${message.replace(/\.$/, '')}. ${done}`, code));
        break;
      }
    }
    if (warnings.length === before) return faults;
    pruneEmpties(resource, resource.resourceType);
  }
}

function faultOf(resource: Resource, issue: Issue, conformance: Conformance): Fault {
  const places = placesAlong(resource, issue.path);
  const invariant = issue.code === 'invariant' ? issue.message.split(':', 1)[0] : undefined;
  return {
    issue,
    invariant,
    places,
    value: places.length > 0 ? places.at(-1)?.value : resource,
    resource,
    conformance,
  };
}

/** The data is mended by the rules of R4 alone, so that nothing is dropped for a profile's sake. */
function takeProfiles(resource: Resource): unknown[] {
  const { meta } = resource;
  if (!isJsonObject(meta) || meta.profile === undefined) return [];
  const profiles = [meta.profile].flat();
  meta.profile = meta._profile = null;
  pruneEmpties(resource, resource.resourceType);
  return profiles;
}

/** A resource that does not meet a profile loses the claim, and none of its data. */
function restoreProfiles(resource: Resource, profiles: unknown[], conformance: Conformance): Issue[] {
  if (profiles.length === 0) return [];
  const known = new Set(errorsIn(resource, conformance).map(({ path, message }) => path + message));
  const meta = (resource.meta ??= {});
  const warnings: Issue[] = [];
  const met = profiles.filter((url) => {
    meta.profile = [url];
    const fault = errorsIn(resource, conformance).find(({ path, message }) => !known.has(path + message));
    if (fault) warnings.push(warning(fault.path, `${fault.message}. The claim to ${quote(url, 200)} was left out.`));
    return !fault;
  });
  meta.profile = met;
  pruneEmpties(resource, resource.resourceType);
  return warnings;
}

function patientsIn(resource: Resource): Set<string> {
  const sites = resource.resourceType === 'Patient' ? [] : linkSitesOf(resource);
  return new Set(
    sites.flatMap(({ kind, text }) => (kind === 'reference' && /(^|\/)Patient[/?]/.test(text) ? text : [])),
  );
}

const errorsIn = (resource: Resource, conformance: Conformance): Issue[] =>
  validateResource(resource, conformance).filter(({ severity }) => severity === 'error');

const warning = (path: string, message: string, code = 'value'): Issue => ({
  severity: 'warning',
  code,
  path,
  message,
});
