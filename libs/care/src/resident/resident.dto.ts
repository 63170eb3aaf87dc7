import { applyDecorators } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import {
  Canonical,
  ChangesOf,
  checkChoice,
  digitsAsNumber,
  Field,
  FieldErrorDto,
  Flag,
  Id,
  LinkedDto,
  Part,
  Parts,
  Redacted,
  RepresentationOf,
  Shown,
  Text,
} from '#http';
import { isDay } from '#platform';

export const RESIDENT_PROPERTIES = [
  'firstname',
  'lastname',
  'nni',
  'gender',
  'birth_date',
  'deceased',
  'deceased_date',
  'identifiers',
] as const;
export type ResidentProperty = (typeof RESIDENT_PROPERTIES)[number];

export const MAX_IDENTIFIERS = 50;
export const NNI_LENGTH = 64;
const GENDERS = [0, 1, 2, 9];

/** SQL Server ignores trailing spaces when it compares, and an invisible character would make a second resident. */
const unpadded = {
  test: (text: string): boolean => text === text.trim() && !/[\p{Cc}\p{Cf}]/u.test(text),
  rule: 'must have no invisible character, and no space at either end',
};

const startOfName = { test: (text: string): boolean => /[^\s\p{Pd}\p{M}]/u.test(text), rule: 'must have a letter' };

const dayMonthOrYear = {
  test: (date: string): boolean => [date, `${date}-01`, `${date}-01-01`].some(isDay),
  rule: 'must be a real date written YYYY-MM-DD, or YYYY-MM or YYYY if no more is known',
};

const Gender = (example?: number): PropertyDecorator =>
  applyDecorators(
    Canonical(digitsAsNumber),
    Field(
      {
        optional: true,
        description: 'ISO 5218: 0 not known, 1 male, 2 female, 9 not applicable. `"1"` is taken too.',
        example,
      },
      { type: 'integer', enum: GENDERS },
      checkChoice(GENDERS),
    ),
  );

/** The text becomes a FHIR Identifier's system. */
const uri = {
  test: (text: string): boolean => /^[^\s\p{Cc}\p{Cf}]+$/u.test(text),
  rule: 'must be a URI or a name with no spaces',
};

export class IdentifierDto {
  @Text({
    max: 500,
    shape: uri,
    description: 'Who issued it, best as a URI.',
    example: 'https://ehr.example.org/mrn',
  })
  system!: string;

  @Text({ max: 1000, shape: unpadded, example: 'TEST-0001' })
  value!: string;
}

class ResidentDetails {
  @Text({
    max: NNI_LENGTH,
    shape: unpadded,
    optional: true,
    nullable: true,
    description: 'National identity number. Unique.',
    example: '010594Y9032',
  })
  nni?: string | null;

  @Gender(1)
  gender?: number;

  @Text({ max: 100, shape: dayMonthOrYear, optional: true, nullable: true, example: '1994-05-01' })
  birth_date?: string | null;

  @Flag({
    optional: true,
    description: 'A death ends open cases and care plans. `false` takes a recorded one back.',
    example: false,
  })
  deceased?: boolean;

  @Text({
    max: 100,
    shape: dayMonthOrYear,
    optional: true,
    nullable: true,
    description: 'Setting it sets `deceased`.',
    example: null,
  })
  deceased_date?: string | null;

  @Parts(IdentifierDto, {
    max: MAX_IDENTIFIERS,
    optional: true,
    description: "Other systems' own ids for the resident.",
  })
  identifiers?: IdentifierDto[];
}

export class CreateResidentDto extends ResidentDetails {
  @Text({ max: 200, example: 'Test' }) firstname!: string;
  @Text({ max: 200, example: 'Resident' }) lastname!: string;
}

/** The record allows a resident with no name, although `/v2` neither creates one nor clears a name. */
class StoredResident extends ResidentDetails {
  @Text({ max: 200, nullable: true, example: 'Test' }) firstname!: string | null;
  @Text({ max: 200, nullable: true, example: 'Resident' }) lastname!: string | null;
}

export class UpdateResidentDto extends ChangesOf(StoredResident) {}

export class UpsertResidentDto extends CreateResidentDto {
  @Part(IdentifierDto, { description: 'Your own id for the resident. It decides between create and update.' })
  identifier!: IdentifierDto;
}

export class ResidentCriteria {
  @Text({ max: 200, shape: startOfName, optional: true, description: 'The start of any word of the first name.' })
  firstname?: string;

  @Text({
    max: 200,
    shape: startOfName,
    optional: true,
    description: 'The start of any word of the last name.',
    example: 'resid',
  })
  lastname?: string;

  @Text({ max: NNI_LENGTH, shape: unpadded, optional: true }) nni?: string;
  @Gender() gender?: number;
  @Text({ max: 100, shape: dayMonthOrYear, optional: true }) birth_date?: string;
  @Flag({ optional: true }) deceased?: boolean;
  @Part(IdentifierDto, { optional: true }) identifier?: IdentifierDto;

  @Parts(IdentifierDto, { min: 1, max: MAX_IDENTIFIERS, optional: true, description: 'Any one of these.' })
  identifiers?: IdentifierDto[];

  @Id({ optional: true, example: undefined, description: "Has or had a case in this organization's subtree." })
  organization_id?: string;
}

export class ResidentDto extends RepresentationOf(StoredResident) {
  @Id({ nullable: true, description: "The resident who took this one's place in a merge.", example: null })
  merged_into!: string | null;

  @Shown({ type: [FieldErrorDto], description: 'What disagrees with a Finnish identity code.', example: [] })
  warnings!: FieldErrorDto[];
}

/** What a ward keeps of a former resident. */
export type ResidentName = Pick<ResidentDto, 'id' | 'firstname' | 'lastname' | 'merged_into' | 'redacted' | '_links'>;

export type ShownResident = ResidentDto | ResidentName;

const PropertyValue = (): PropertyDecorator =>
  Shown({
    oneOf: [
      { type: 'string', nullable: true },
      { type: 'integer' },
      { type: 'boolean' },
      { type: 'array', items: { $ref: getSchemaPath(IdentifierDto) } },
    ],
    example: 'Resident',
  });

export class PropertyValueDto {
  @PropertyValue() value!: unknown;
}

export class ResidentPropertyDto extends LinkedDto {
  @Shown({ type: String, enum: RESIDENT_PROPERTIES, example: 'lastname' }) property!: string;
  @PropertyValue() value!: unknown;
  @Shown({ type: 'integer', description: "The resident's version.", example: 1 }) version!: number;
  @Redacted() redacted?: boolean;
}
