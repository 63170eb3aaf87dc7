import { isDeepStrictEqual } from 'node:util';
import { Case } from '../case/case.entity.js';
import { withDeath, withoutDeath } from '../case/death.js';
import { inOrder, joinLeaves } from '../case/leaves.js';
import { includesDay, laterEnd, overlap } from '../case/period.js';
import { transferredTo } from '../case/succession.js';
import type { JoinedFields } from './merge.entity.js';

export interface JoinedCases {
  /** Maps each case that is removed to the case that it becomes part of. */
  folded: Map<string, string>;
  /** The new state of the remaining cases that change. */
  changed: Case[];
  /** The new state of all the remaining cases. */
  kept: Case[];
}

/**
 * A resident's cases in one organization must not overlap, so those that do become one, which is the survivor's.
 * @param assessedOn The days of each case's assessments.
 */
export function joinCases(
  survivors: Case[],
  sources: Case[],
  assessedOn: ReadonlyMap<string, string[]> = new Map(),
): JoinedCases {
  const all = [...survivors, ...sources];
  const folded = new Map<string, string>();
  const kept = overlappingGroups(all).map((group) => {
    // What is recorded next goes into the keeper and stays there after an unmerge, so it is the survivor's latest.
    const keeper = group.findLast((stay) => survivors.includes(stay)) ?? group[0];
    for (const { id } of group) if (id !== keeper.id) folded.set(id, keeper.id);
    if (group.length === 1) return keeper;
    // A copy that nobody closed must not undo a transfer, unless it shows that the resident stayed on.
    const days = group.flatMap(({ id, start_date, leaves }) => [
      start_date,
      ...(assessedOn.get(id) ?? []),
      ...leaves.map((leave) => leave.end_date ?? leave.start_date),
    ]);
    const left = group.find((stay) => transferredTo(stay, all) && days.every((day) => day <= String(stay.end_date)));
    return spanning(keeper, group, left);
  });
  const linked = kept.map((stay) => {
    const previous = folded.get(stay.previous_case_id ?? '');
    return previous ? { ...stay, previous_case_id: previous === stay.id ? null : previous } : stay;
  });
  return { folded, kept: linked, changed: linked.filter((stay) => !all.includes(stay)) };
}

/** Returns the fields as they would be without a death, which is applied anew for whoever gets the case. */
export function joinedFieldsOf(stay: Case): JoinedFields {
  const { start_date, end_date, end_reason, previous_case_id, leaves } = withoutDeath(stay);
  return { start_date, end_date, end_reason, previous_case_id, leaves };
}

/**
 * Takes from a case what joining gave it, and keeps what has been changed since.
 * @param assessedOn The days of the assessments that stay in it, which it must still cover.
 */
export function separatedCase(now: Case, before: JoinedFields, after: JoinedFields, assessedOn: string[]): Case {
  const stay = { ...withoutDeath(now) };
  if (stay.previous_case_id === after.previous_case_id) stay.previous_case_id = before.previous_case_id;
  const latestStart =
    [before.start_date, stay.end_date ?? before.start_date, ...assessedOn].sort()[0] ?? stay.start_date;
  if (stay.start_date === after.start_date) stay.start_date = latestStart;
  const isEndAsJoined = stay.end_date === after.end_date && stay.end_reason === after.end_reason;
  if (isEndAsJoined) {
    stay.end_date = assessedOn.reduce(laterEnd, before.end_date);
    stay.end_reason = before.end_reason;
  }
  const since = stay.leaves.filter((leave) => !after.leaves.some((joined) => isDeepStrictEqual(joined, leave)));
  const own = before.leaves.filter((leave) => !since.some((changed) => overlap(changed, leave)));
  stay.leaves = inOrder([...own, ...since.filter((leave) => includesDay(stay, leave.start_date))]);
  return now.death ? withDeath(stay, now.death.day) : stay;
}

type Group = [Case, ...Case[]];

/** Each group is in the order of its starts. */
function overlappingGroups(cases: Case[]): Group[] {
  const groups: Group[] = [];
  for (const stay of cases.toSorted((a, b) => a.start_date.localeCompare(b.start_date))) {
    const group = groups.find((members) =>
      members.some(
        (other) => other.organization_id === stay.organization_id && overlap(withoutDeath(other), withoutDeath(stay)),
      ),
    );
    if (group) group.push(stay);
    else groups.push([stay]);
  }
  return groups;
}

/** @param ending The case whose end the joined case gets, if that is not the latest end. */
function spanning(keeper: Case, group: Group, ending?: Case): Case {
  const [first] = group;
  const last =
    ending ??
    group
      .map(withoutDeath)
      .reduce((one, other) => (laterEnd(one.end_date, other.end_date) === one.end_date ? one : other));
  const stay = {
    ...withoutDeath(keeper),
    start_date: first.start_date,
    end_date: last.end_date,
    end_reason: last.end_reason,
    previous_case_id: group.find(({ previous_case_id }) => previous_case_id)?.previous_case_id ?? null,
    leaves: joinLeaves(group.flatMap(({ leaves }) => leaves)),
  };
  const death = group.find((one) => one.death)?.death;
  return death ? withDeath(stay, death.day) : stay;
}
