import { caller, sha256, smartNeed } from '#platform';

/** Stands for how much of a type the caller sees, so that a file is not handed to someone who has come to see less. */
export function sightOf(type: string): string {
  const need = smartNeed(type, 's');
  return sha256(JSON.stringify([[caller().reach(need)].flat().toSorted(), caller().confinements(need)]));
}

export const stillSees = ([type, sight]: [string, string]): boolean =>
  caller().mayEverywhere(smartNeed(type, 's')) || sightOf(type) === sight;
