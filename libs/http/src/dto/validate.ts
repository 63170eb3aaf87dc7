import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validateSync, type ValidationError } from 'class-validator';
import { type FieldError, Invalid } from '#platform';
import { clip } from '#text';
import { fieldsOf } from './field.js';
import { isObject } from './fields.js';

/** Checks input against a DTO and names every bad field. Unknown fields are refused, as dropping them loses data. */
export function validated<Dto extends object>(dto: Type<Dto>, input: unknown): Dto {
  if (!isObject(input)) throw Invalid.field('body', 'must be a JSON object');
  const instance = plainToInstance(dto, input);
  const errors = validateSync(instance, { whitelist: true, forbidNonWhitelisted: true, stopAtFirstError: true });
  if (errors.length > 0) throw new Invalid(errors.flatMap((error) => fieldErrors(error, '')));
  // A plain object compares equal to the same data read back from a row.
  return structuredClone(instance);
}

export class DtoPipe implements PipeTransform {
  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    if ((type !== 'body' && type !== 'query') || !metatype || fieldsOf(metatype).size === 0) return value;
    return validated(metatype, type === 'query' ? { ...(value as object) } : value);
  }
}

function fieldErrors({ property, constraints, children = [], target }: ValidationError, parent: string): FieldError[] {
  const name = clip(property, 100);
  const field = Array.isArray(target) ? `${parent}[${name}]` : parent ? `${parent}.${name}` : name;
  if (!constraints) return children.flatMap((child) => fieldErrors(child, field));
  if (!constraints.whitelistValidation) return [{ field, message: constraints.field ?? 'must be an object' }];
  const known = [...fieldsOf(target?.constructor as Type).keys()];
  return [{ field, message: `is not known here (known: ${known.join(', ')})` }];
}
