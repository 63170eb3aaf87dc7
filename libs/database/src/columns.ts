import { Column, type ColumnOptions, type ValueTransformer } from 'typeorm';

// Entities state only how values convert. Lengths, nullability and collations belong to the migrations.

/** Drivers read a bigint as a string. Epoch milliseconds fit a number exactly. */
export const bigintAsNumber: ValueTransformer = {
  to: (value: unknown) => value,
  from: (value: string | number | null) => (value === null ? null : Number(value)),
};

const jsonAsText: ValueTransformer = {
  to: (value: unknown) => (value === null || value === undefined ? value : JSON.stringify(value)),
  from: (text: string | null): unknown => (text === null ? null : JSON.parse(text)),
};

type Options = Pick<ColumnOptions, 'primary'>;

export const TextColumn = (options?: Options): PropertyDecorator => Column({ type: String, ...options });
export const IntegerColumn = (options?: Options): PropertyDecorator => Column({ type: 'int', ...options });
export const FlagColumn = (): PropertyDecorator => Column({ type: Boolean });
export const InstantColumn = (): PropertyDecorator => Column({ type: 'bigint', transformer: bigintAsNumber });
export const JsonColumn = (): PropertyDecorator => Column({ type: String, transformer: jsonAsText });
export const WholeColumn = (options?: Options): PropertyDecorator =>
  Column({ type: 'bigint', transformer: bigintAsNumber, ...options });
