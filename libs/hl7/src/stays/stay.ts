import { type EndReason, includesDay, type Period } from '#care';

/** The day from which the resident is in an organization. */
export interface Move {
  day: string;
  organization_id: string;
}

/** A chain of cases linked by transfers, as it would be if the resident had not died. */
export interface Stay {
  /** The moves are in order, and the first is the admission. */
  moves: [Move, ...Move[]];
  end_date: string | null;
  end_reason: EndReason | null;
  leaves: Period[];
  /** Whether it carries on the assessment schedule of the stay before it. */
  carriesOn: boolean;
  /** The ids of its Encounters, sorted. */
  visits: string[];
}

export const startOf = ({ moves }: Stay): string => moves[0].day;
export const lastMoveOf = ({ moves }: Stay): Move => moves.at(-1) ?? moves[0];
export const periodOf = (stay: Stay): Period => ({ start_date: startOf(stay), end_date: stay.end_date });
export const lastsOver = (stay: Stay, day: string): boolean => includesDay(periodOf(stay), day);

export function copyOf(stay: Stay): Stay {
  const [first, ...later] = stay.moves;
  const moves: Stay['moves'] = [{ ...first }, ...later.map((move) => ({ ...move }))];
  return { ...stay, moves, leaves: stay.leaves.map((leave) => ({ ...leave })) };
}

/** Returns the resident's last move up to the end of a day. */
export const moveBy = ({ moves }: Stay, day: string): Move => moves.findLast((move) => move.day <= day) ?? moves[0];

/** Puts moves in order, and leaves out each that leads to where the resident is already. */
export function setMoves(stay: Stay, moves: Move[]): void {
  const [first = stay.moves[0], ...rest] = moves
    .toSorted((a, b) => a.day.localeCompare(b.day))
    .filter((move, index, sorted) => move.organization_id !== sorted[index - 1]?.organization_id);
  stay.moves = [first, ...rest];
}

export function addMove(stay: Stay, day: string, organization_id: string): void {
  setMoves(stay, [...stay.moves, { day, organization_id }]);
}

export function setEnd(stay: Stay, day: string | null, reason: EndReason = stay.end_reason ?? 'discharged'): void {
  stay.end_date = day;
  stay.end_reason = day === null ? null : reason;
}

export function addVisit(stay: Stay, visit: string): void {
  stay.visits = [...new Set([...stay.visits, visit])].sort();
}

export function inOrderOfStart(stays: Stay[]): Stay[] {
  const keyOf = (stay: Stay): string =>
    [startOf(stay), stay.end_date ?? 'open', stay.carriesOn, stay.moves[0].organization_id].join(' ');
  return stays.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)));
}

/** Returns the stay or case that had ended last by a day. */
export function lastEndedBy<T extends Pick<Period, 'end_date'>>(day: string, periods: T[]): T | undefined {
  return periods
    .filter(({ end_date }) => end_date !== null && end_date <= day)
    .toSorted((a, b) => String(a.end_date).localeCompare(String(b.end_date)))
    .at(-1);
}
