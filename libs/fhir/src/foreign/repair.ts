import { linkSitesOf } from '../editing/links.js';
import { trimMidnights } from '../editing/midnights.js';
import { isJsonObject } from '../json/values.js';
import type { Conformance } from '../profiles/conformance.js';
import { type Issue, type Resource, warningAt } from '../resource.js';
import { quote } from '../validation/issue-list.js';
import { validateResource } from '../validation/structure.js';
import { isTolerated } from './broken-invariants.js';
import { pruneEmpties } from './empties.js';
import type { ValidationError } from './validation-error.js';
import { isChanged, stepsAlong } from './path-steps.js';
import { REPAIRS } from './repairs.js';

/** Validation reports 100 errors at a time, and one error may hide another. */
const MAX_ROUNDS = 20;

export interface RepairResult {
  /** If there are any errors, the resource must not be stored. */
  errors: Issue[];
  /** What was changed, left out or tolerated. */
  warnings: Issue[];
}

/**
 * Validates another system's resource, and repairs in place the errors that do not affect its clinical meaning.
 * @param isStrict Limits the repairs to removing midnight from dates.
 */
export function repairResource(resource: Resource, conformance: Conformance, isStrict = false): RepairResult {
  if (errorsIn(resource, conformance).length === 0) return { errors: [], warnings: [] };
  const warnings = trimMidnights(resource).map((path) => warningAt(path, 'A time of midnight was left off this date.'));
  const found = errorsIn(resource, conformance);
  // A document is kept as its author signed it.
  if (isStrict || found.length === 0 || resource.resourceType === 'Bundle') return { errors: found, warnings };

  const patients = patientsIn(resource);
  const empties = pruneEmpties(resource, resource.resourceType);
  const profiles = takeProfiles(resource);
  for (const path of empties) warnings.push(warningAt(path, 'It held nothing, and was left out.'));
  const left = repairErrors(resource, conformance, warnings);
  const errors = left.filter((error) => !isTolerated(error)).map(({ issue }) => issue);
  if (errors.length > 0) return { errors, warnings };
  // A resource that lost its Patient would leave that resident's record, and others could read it.
  const kept = patientsIn(resource);
  if ([...patients].some((patient) => !kept.has(patient))) return { errors: found, warnings };

  for (const { issue } of left)
    warnings.push(warningAt(issue.path, `${issue.message}. It is stored as it is.`, issue.code));
  return { errors: [], warnings: [...warnings, ...restoreProfiles(resource, profiles, conformance)] };
}

/** Returns the errors that could not be repaired. */
function repairErrors(resource: Resource, conformance: Conformance, warnings: Issue[]): ValidationError[] {
  for (let round = 1; ; round++) {
    const errors = errorsIn(resource, conformance).map((issue) => errorOf(resource, issue, conformance));
    const before = warnings.length;
    for (const error of round < MAX_ROUNDS ? errors : []) {
      const { path, message, code } = error.issue;
      if (error.steps.some(isChanged)) continue;
      for (const repair of REPAIRS) {
        const done = repair(error);
        if (done === undefined) continue;
        warnings.push(warningAt(path, `${message.replace(/\.$/, '')}. ${done}`, code));
        break;
      }
    }
    if (warnings.length === before) return errors;
    pruneEmpties(resource, resource.resourceType);
  }
}

function errorOf(resource: Resource, issue: Issue, conformance: Conformance): ValidationError {
  const steps = stepsAlong(resource, issue.path);
  const invariant = issue.code === 'invariant' ? issue.message.split(':', 1)[0] : undefined;
  const value = steps.length > 0 ? steps.at(-1)?.value : resource;
  return { issue, invariant, steps, value, resource, conformance };
}

/** Profiles are set aside during repairs, so that no data is dropped just to satisfy one. */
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
    const error = errorsIn(resource, conformance).find(({ path, message }) => !known.has(path + message));
    if (error) warnings.push(warningAt(error.path, `${error.message}. The claim to ${quote(url, 200)} was left out.`));
    return !error;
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
