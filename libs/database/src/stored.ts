import { isDeepStrictEqual } from 'node:util';
import { DeleteDateColumn } from 'typeorm';
import { v7 as timeOrderedId } from 'uuid';
import { changeTime, Stale, auditContext } from '#platform';
import { bigintAsNumber, IdColumn, InstantColumn, IntegerColumn } from './columns.js';

/** The columns of every resource's row. Properties have the same names as their columns and JSON fields. */
export abstract class Stored {
  @IdColumn({ primary: true }) id!: string;
  @IntegerColumn() version!: number;
  @InstantColumn() created_at!: number;
  @InstantColumn() updated_at!: number;
  /** A deleted row is kept for the audit log. TypeORM leaves it out of every query that does not ask for it. */
  @DeleteDateColumn({ type: 'bigint', nullable: true, transformer: bigintAsNumber }) deleted_at!: number | null;
}

/** The versions named by If-Match; undefined when the caller set no condition. */
export type ExpectedVersions = readonly number[] | undefined;

/** Ids rise with time, so ordering by id is ordering by creation. */
export function newId(): string {
  return timeOrderedId();
}

/** Makes a new row, and notes the fields that have a value for the audit event. */
export function created<Fields extends object>(fields: Fields): Stored & Fields {
  noteChanged(Object.entries(fields).flatMap(([field, value]) => (value === null ? [] : field)));
  const now = changeTime();
  return { id: newId(), version: 1, created_at: now, updated_at: now, deleted_at: null, ...fields };
}

/** Returns the row's next version, or the same object if nothing differs. Changes are noted for the audit event. */
export function revised<Row extends Stored>(row: Row, changes: Partial<NoInfer<Row>>): Row {
  const differences = Object.entries(changes).filter(
    ([field, value]) => value !== undefined && !isDeepStrictEqual(value, row[field as keyof Row]),
  );
  if (differences.length === 0) return row;
  noteChanged(differences.map(([field]) => field));
  return { ...nextVersion(row), ...Object.fromEntries(differences) };
}

export function deleted<Row extends Stored>(row: Row): Row {
  const next = nextVersion(row);
  return { ...next, deleted_at: next.updated_at };
}

export function nextVersion<Row extends Stored>(row: Row): Row {
  return { ...row, version: row.version + 1, updated_at: Math.max(changeTime(), row.updated_at + 1) };
}

/** Checks If-Match. Call it under the lock that guards the row. */
export function requireVersion(row: Stored, expected: ExpectedVersions): void {
  if (expected && !expected.includes(row.version)) throw new Stale(row.version);
}

/** A hashed secret is known to callers by its plain name. */
function noteChanged(fields: string[]): void {
  auditContext().changed(...fields.map((field) => field.replace(/_hash$/, '')));
}
