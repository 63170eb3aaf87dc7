import { Column, type ColumnOptions, type EntityMetadata, type ValueTransformer } from 'typeorm';
import type { ColumnType, Dialect } from './dialects/dialect.js';

// Each decorator is TypeORM's `@Column` with a type filled in. `Schema` has a method of the same name for migrations.

type Options = Pick<ColumnOptions, 'name' | 'primary' | 'nullable'>;

/** An id is as long as FHIR allows. */
export const ID_LENGTH = 64;

/** Drivers read a bigint as a string. Epoch milliseconds fit a number exactly. */
export const bigintAsNumber: ValueTransformer = {
  to: (value: unknown) => value,
  from: (value: string | number | null) => (value === null ? null : Number(value)),
};

/** This copy converts in the same way. `applyColumnTypes` uses it to tell a whole number from an instant. */
const wholeAsNumber: ValueTransformer = { ...bigintAsNumber };

/** A flag that was added to a table is null in the rows that were there. */
const nullAsFalse: ValueTransformer = { to: (value: unknown) => value, from: Boolean };

const jsonAsText: ValueTransformer = {
  to: (value: unknown) => (value === null || value === undefined ? value : JSON.stringify(value)),
  from: (text: string | null): unknown => (text === null ? null : JSON.parse(text)),
};

/** Text without a length is unbounded, and cannot be indexed. */
export const TextColumn = (options?: Options & { length?: number }): PropertyDecorator =>
  Column({ type: String, ...options });

export const IdColumn = (options?: Options): PropertyDecorator => TextColumn({ length: ID_LENGTH, ...options });

export const JsonColumn = (options?: Options): PropertyDecorator =>
  Column({ type: String, transformer: jsonAsText, ...options });

export const FlagColumn = (options?: Options): PropertyDecorator =>
  Column({ type: Boolean, transformer: nullAsFalse, ...options });

export const IntegerColumn = (options?: Options): PropertyDecorator => Column({ type: 'int', ...options });

/** An instant is stored as epoch milliseconds. */
export const InstantColumn = (options?: Options): PropertyDecorator =>
  Column({ type: 'bigint', transformer: bigintAsNumber, ...options });

/** A whole number may have up to 53 bits. */
export const WholeColumn = (options?: Options): PropertyDecorator =>
  Column({ type: 'bigint', transformer: wholeAsNumber, ...options });

/** Gives an entity's columns the type, length and collation that `Schema` gives them on this database. */
export function applyColumnTypes({ columns }: EntityMetadata, dialect: Dialect): void {
  for (const column of columns) {
    let type: ColumnType | undefined;
    if (column.type === String) type = dialect.text(column.length ? Number(column.length) : undefined);
    if (column.transformer === wholeAsNumber) type = dialect.whole;
    Object.assign(column, type);
  }
}
