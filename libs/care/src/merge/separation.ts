import type { HeldRow } from '#database';
import { Conflict, Invalid } from '#platform';
import { type ResourceSummary, typeOf } from '#record';
import { type Holding, rowsIn } from '../resident/resident-data.service.js';
import { AddedDto } from './merge.dto.js';
import { type Journal, Merge } from './merge.entity.js';

/** Where an unmerge sends what the survivor holds now. */
export interface Separation {
  /** The ids of the rows that go to the source. */
  returning: Set<string>;
  /** The case that each row moves to, if it changes its case. */
  cases: Map<string, string>;
  /** The resources that a person has assigned to the source. */
  assigned: ResourceSummary[];
  added: AddedDto[];
}

interface SurvivorData {
  holdings: Holding[];
  resources: ResourceSummary[];
  /** The references of the resources that the source had. */
  theirs: ReadonlySet<string>;
}

/**
 * What the source had goes back. What was added since stays with the survivor, unless it depends on something that goes
 * back, as an assessment does on its case, or a person has assigned it to the source.
 */
export function separate(
  merge: Merge,
  journal: Journal,
  { holdings, resources, theirs }: SurvivorData,
  assignedIds: string[],
): Separation {
  const known = new Set([...journal.source_rows, ...journal.survivor_rows]);
  const newRows = holdings.flatMap(({ holder, rows }) =>
    rows.flatMap((row) => (known.has(row.id) ? [] : { holder, row })),
  );
  const rows = newRows.map(({ row }) => row);
  const assigned = new Set(assignedIds);
  const returning = new Set([...journal.source_rows, ...rows.map(({ id }) => id).filter((id) => assigned.has(id))]);
  const cases = new Map(journal.refiled_rows);
  follow(rows, returning, cases, (reference) => theirs.has(reference) || assigned.has(reference));

  const ofRows = new Set(rows.flatMap((row) => row.resources ?? []));
  const changed = resources.filter(
    ({ reference, updated_at, is_read_only }) =>
      updated_at > journal.finished_at && !is_read_only && !ofRows.has(reference),
  );
  const going = new Set(rowsIn(holdings).flatMap((row) => (returning.has(row.id) ? (row.resources ?? []) : [])));
  const ownerIf = (goesBack: boolean): string => (goesBack ? merge.source_id : merge.resident_id);
  const added = [
    ...newRows
      .filter(({ holder, row }) => !holder.isBookkeeping && !row.isDeleted)
      .map(({ holder, row }) => ({ kind: holder.name, id: row.id, resident_id: ownerIf(returning.has(row.id)) })),
    ...changed.map(({ reference }) => ({
      kind: typeOf(reference),
      id: reference,
      resident_id: ownerIf(assigned.has(reference) || going.has(reference)),
    })),
  ];

  const listed = new Set(added.map(({ id }) => id));
  const unknown = assignedIds.find((id) => !listed.has(id));
  if (unknown) throw Invalid.field('assign_to_source', `has ${unknown}, which is not in added_since`);
  const stranded = rows.find(
    ({ id, case_id }) => assigned.has(id) && case_id && !returning.has(cases.get(id) ?? case_id),
  );
  if (stranded)
    throw Conflict.field(
      'assign_to_source',
      `has ${stranded.id}, whose case stays with the survivor: withdraw or delete it, and enter it anew`,
    );
  return { returning, cases, assigned: changed.filter(({ reference }) => assigned.has(reference)), added };
}

/** A row follows the resident and case of any row that it depends on, and the resident of any such resource. */
function follow(
  rows: HeldRow[],
  returning: Set<string>,
  cases: Map<string, string>,
  goesBack: (reference: string) => boolean,
): void {
  for (let known = -1; known < returning.size + cases.size;) {
    known = returning.size + cases.size;
    for (const { id, case_id, parents = [] } of rows) {
      if (parents.some((parent) => returning.has(parent) || goesBack(parent))) returning.add(id);
      const [caseId] = parents.flatMap((parent) => cases.get(parent) ?? []);
      if (caseId && case_id) cases.set(id, caseId);
    }
  }
}
