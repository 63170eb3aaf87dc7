import type { Type } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { ValidateBy, ValidateIf } from 'class-validator';

export interface FieldOptions {
  description?: string;
  example?: unknown;
  optional?: boolean;
  nullable?: boolean;
}

/** A check returns what is required, such as "must be true or false", or undefined if the value is valid. */
export type Check = (value: unknown) => string | undefined;

const schemas = new WeakMap<object, Map<string, ApiPropertyOptions>>();

/** One decorator gives a field its OpenAPI schema and its check, so the document says what the server enforces. */
export function Field(options: FieldOptions, schema: object, check?: Check): PropertyDecorator {
  const { optional = false, nullable, description, example } = options;
  const documented = { description, example, nullable, required: !optional, ...schema } as ApiPropertyOptions;
  return (target, key) => {
    document(target, String(key), documented);
    ValidateIf((_, value) => !(value === undefined && optional) && !(value === null && nullable))(target, key);
    const problem = (value: unknown): string | undefined => (value === undefined ? 'is required' : check?.(value));
    ValidateBy({
      name: 'field',
      validator: {
        validate: (value) => problem(value) === undefined,
        defaultMessage: (field) => problem(field?.value) ?? '',
      },
    })(target, key);
  };
}

export function document(prototype: object, name: string, schema: ApiPropertyOptions): void {
  schemas.set(prototype, (schemas.get(prototype) ?? new Map<string, ApiPropertyOptions>()).set(name, schema));
  ApiProperty(schema)(prototype, name);
}

/** The fields of a DTO, inherited ones included. */
export function fieldsOf(dto: Type): Map<string, ApiPropertyOptions> {
  const parent = Object.getPrototypeOf(dto) as Type;
  return new Map([...(parent.prototype ? fieldsOf(parent) : []), ...(schemas.get(dto.prototype as object) ?? [])]);
}
