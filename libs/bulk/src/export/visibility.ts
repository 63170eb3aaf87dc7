import { caller, sha256, smartNeed } from '#platform';

/** A hash of what the caller may see of a type. It keeps a file from someone whose rights have since narrowed. */
export function visibilityOf(type: string): string {
  const need = smartNeed(type, 's');
  return sha256(JSON.stringify([[caller().reach(need)].flat().toSorted(), caller().confinements(need)]));
}

export const stillSees = ([type, visibility]: [string, string]): boolean =>
  caller().mayEverywhere(smartNeed(type, 's')) || visibilityOf(type) === visibility;
