import type { Type } from '@nestjs/common';
import { ApiExtraModels, type ApiPropertyOptions, getSchemaPath, PartialType } from '@nestjs/swagger';
import { document, fieldsOf } from './field.js';
import { EXAMPLE_ID, Shown } from './fields.js';

export const EXAMPLE_TIME = '2026-03-01T08:00:00.000Z';

export class LinkDto {
  @Shown({ type: String, example: `https://rai.example.org/v2/resident/${EXAMPLE_ID}` }) href!: string;
  @Shown({ type: String, example: 'GET' }) method!: string;
}

export const Redacted = (): PropertyDecorator =>
  Shown({
    type: Boolean,
    optional: true,
    description:
      'True if the caller may not read it all. Other fields are then left out, even required ones: a write without ' +
      "the read scope shows only what was sent, and a former ward gets only a resident's name.",
    example: false,
  });

@ApiExtraModels(LinkDto)
export class LinkedDto {
  @Shown({ type: String, example: EXAMPLE_ID })
  id!: string;

  @Shown({
    type: Object,
    additionalProperties: { $ref: getSchemaPath(LinkDto) },
    description: '`self`, and the requests that this caller can make next, by name.',
    example: { self: { href: `https://rai.example.org/v2/…/${EXAMPLE_ID}`, method: 'GET' } },
  })
  _links!: Record<string, LinkDto>;
}

export class StoredDto extends LinkedDto {
  @Shown({ type: 'integer', description: 'Rises with each change. It is also the `ETag`.', example: 1 })
  version!: number;

  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME })
  created_at!: string;

  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME })
  updated_at!: string;

  @Redacted() redacted?: boolean;
}

/** Makes the base class of a response DTO: the input's fields, all required, and those of `StoredDto`. */
export function RepresentationOf<Input, Hidden extends keyof Input & string = never>(
  input: Type<Input>,
  ...hidden: Hidden[]
): Type<StoredDto & Required<Omit<Input, Hidden>>> {
  class Representation extends StoredDto {}
  for (const [name, schema] of fieldsOf(input)) {
    if (hidden.some((field) => field === name)) continue;
    document(Representation.prototype, name, { ...schema, required: true } as ApiPropertyOptions);
  }
  return Representation as Type<StoredDto & Required<Omit<Input, Hidden>>>;
}

/** Makes the base class of an update DTO. Any field may be left out, but `null` is allowed only as in the input. */
export function ChangesOf<Input>(input: Type<Input>): Type<Partial<Input>> {
  const changes = PartialType(input, { skipNullProperties: false });
  for (const [name, schema] of fieldsOf(input)) {
    document(changes.prototype as object, name, { ...schema, required: false } as ApiPropertyOptions);
  }
  return changes;
}

/** Drops the response fields that the input DTOs lack, so that a client can send back what it has read. */
export function writableIn(body: object, response: Type, ...inputs: Type[]): Record<string, unknown> {
  const writable = inputs.flatMap((type) => [...fieldsOf(type).keys()]);
  const shown = [...fieldsOf(response).keys(), '@context', '@id', '@type'];
  return Object.fromEntries(Object.entries(body).filter(([name]) => writable.includes(name) || !shown.includes(name)));
}
