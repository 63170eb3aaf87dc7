import { isDeepStrictEqual } from 'node:util';
import { type CaseOutline, overlap, type Period, splitLeaves, transferredFrom, transferredTo } from '#care';
import { newId } from '#database';
import { Conflict } from '#platform';
import { cameByTransfer } from './event-context.js';
import { inOrderOfStart, lastEndedBy, type Move, type Stay } from './stay.js';
import { dayOf } from './visit-event.js';
import type { Visit } from './visit.js';

/** The cases of each stay, in order. */
export type CasesByStay = Map<Stay, CaseOutline[]>;

/** @param visitsOf Returns the ids of the Encounters that name a case. */
export function staysOf(cases: CaseOutline[], visitsOf: (caseId: string) => string[]): CasesByStay {
  const stays: CasesByStay = new Map();
  for (const first of cases.filter((one) => !transferredFrom(one, cases))) {
    const chain = [first];
    let last = first;
    for (let next; (next = transferredTo(last, cases)); last = next) chain.push(next);
    const stay: Stay = {
      moves: [moveOf(first), ...chain.slice(1).map(moveOf)],
      end_date: last.end_date,
      end_reason: last.end_reason,
      leaves: leavesOf(chain),
      carriesOn: first.previous_case_id !== null,
      visits: [...new Set(chain.flatMap(({ id }) => visitsOf(id)))].sort(),
    };
    stays.set(stay, chain);
  }
  return new Map(inOrderOfStart([...stays.keys()]).map((stay) => [stay, stays.get(stay) ?? []]));
}

const moveOf = ({ start_date, organization_id }: CaseOutline): Move => ({ day: start_date, organization_id });

/** Joins the parts of a leave that a transfer has divided. */
function leavesOf(chain: CaseOutline[]): Period[] {
  const leaves: Period[] = [];
  for (const { start_date: moved, leaves: own } of chain)
    for (const [index, { start_date, end_date }] of own.entries()) {
      const last = leaves.at(-1);
      if (last?.end_date === moved && index === 0 && start_date === moved) last.end_date = end_date;
      else leaves.push({ start_date, end_date });
    }
  return leaves;
}

/** Returns the stay as it will be read back from its cases, so that the next event finds what this one left. */
export const asStored = (stay: Stay): Stay => ({ ...stay, leaves: leavesOf(divide(stay)) });

/** Returns the cases for the stays. A case keeps its id if it still exists in some form. */
export function casesOf(stays: Stay[], before: CasesByStay, mapped: ReadonlySet<string>): CasesByStay {
  const left = new Map(before);
  const result: CasesByStay = new Map();
  const drawn: CaseOutline[] = [];
  for (const stay of stays) {
    const same = [...left.keys()].find((other) => isDeepStrictEqual(other, stay));
    const cases = same ? (left.get(same) ?? []).map((one) => ({ ...one })) : divide(stay);
    if (same) left.delete(same);
    else drawn.push(...cases);
    result.set(stay, cases);
  }
  const replaced = [...left.values()].flat();
  inheritIds(drawn, replaced);

  const all = [...result.values()].flat();
  for (const [{ carriesOn }, cases] of result) {
    const others = all.filter((other) => !cases.includes(other));
    for (const [index, one] of cases.entries())
      one.previous_case_id = cases[index - 1]?.id ?? (carriesOn ? previousOf(one, others, drawn, mapped) : null);
  }
  return result;
}

/** The link to the previous case is kept, unless that case was rebuilt or another has come between the two. */
function previousOf(
  one: CaseOutline,
  others: CaseOutline[],
  drawn: CaseOutline[],
  mapped: ReadonlySet<string>,
): string | null {
  const linked = others.find(({ id }) => id === one.previous_case_id);
  const isSettled = linked !== undefined && !drawn.includes(linked);
  if (isSettled && !mapped.has(one.organization_id)) return linked.id;
  const candidates = others.filter(
    (other) => other === linked || (isSettled ? drawn.includes(other) : mapped.has(other.organization_id)),
  );
  const previous = lastEndedBy(one.start_date, candidates);
  if (linked && !previous)
    throw new Conflict(`The case goes on as ${one.id} from ${one.start_date}, so it cannot last longer.`);
  return previous?.id ?? null;
}

function divide({ moves, leaves, end_date, end_reason }: Stay): CaseOutline[] {
  let rest = leaves;
  return moves.map(({ day, organization_id }, index) => {
    const next = moves[index + 1];
    const { before, after } = next ? splitLeaves(rest, next.day) : { before: rest, after: [] };
    rest = after;
    return {
      id: newId(),
      organization_id,
      start_date: day,
      end_date: next ? next.day : end_date,
      end_reason: next ? 'transferred' : end_reason,
      leaves: before,
      previous_case_id: null,
    };
  });
}

/** Gives rebuilt cases the ids of those that they replace, starting with the likeliest pairs. */
function inheritIds(drawn: CaseOutline[], replaced: CaseOutline[]): void {
  type Test = (a: CaseOutline, b: CaseOutline) => boolean;
  const sameWard: Test = (a, b) => a.organization_id === b.organization_id;
  const sameStart: Test = (a, b) => a.start_date === b.start_date;
  const tests: Test[][] = [
    [sameWard, sameStart],
    [sameStart, overlap],
    [sameWard, overlap],
  ];
  const waiting = new Set(drawn);
  const free = new Set(replaced);
  for (const test of tests)
    for (const one of waiting) {
      const old = [...free].find((other) => test.every((passes) => passes(one, other)));
      if (!old) continue;
      one.id = old.id;
      one.previous_case_id = old.previous_case_id;
      waiting.delete(one);
      free.delete(old);
    }
}

/** The ids of the cases that a visit has been in. A visit whose admission was a transfer shares its stay with another. */
export function casesOfVisit(id: string, stays: CasesByStay, visits: ReadonlyMap<string, Visit>): string[] {
  const began = visits.get(id)?.began ?? '';
  return [...stays].flatMap(([stay, cases]) => {
    if (!stay.visits.includes(id)) return [];
    const handovers = stay.visits.flatMap((other) => {
      const visit = visits.get(other);
      return visit?.began && !visit.isOutpatient && cameByTransfer(stay, visit) ? visit.began : [];
    });
    const indexOf = (time: string): number =>
      cases.findIndex(({ start_date }, index) => index > 0 && start_date === dayOf(time));
    const [next] = handovers.filter((time) => time > began).sort();
    const from = stay.visits.length > 1 && handovers.includes(began) ? indexOf(began) : 0;
    return cases.slice(from, next ? Math.max(indexOf(next), from + 1) : undefined).map((one) => one.id);
  });
}
