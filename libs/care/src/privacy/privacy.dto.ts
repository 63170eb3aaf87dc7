import { Choice, EXAMPLE_ID, EXAMPLE_TIME, Id, Moment, PageQuery, Shown, Text, Texts } from '#http';
import { ALERTS } from '#platform';

const nullableText = (example: string, description?: string): PropertyDecorator =>
  Shown({ type: String, nullable: true, example, description });

export class AccessReportQuery extends PageQuery {
  @Moment({ optional: true, description: 'From this day or time.' }) from?: string;
  @Moment({ optional: true, description: 'Up to and including this day or time.' }) to?: string;

  @Choice(['true', 'false', '1', '0'], { optional: true, description: 'Name the staff. It also needs `user:read`.' })
  identities?: string;
}

export class StaffDto {
  @Id({}) id!: string;
  @Shown({ type: String, example: 'nurse.example' }) username!: string;
  @nullableText('Test') firstname!: string | null;
  @nullableText('Nurse') lastname!: string | null;
}

export class AccessDto {
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) time!: string;
  @Shown({ type: String, example: 'read' }) action!: string;
  @nullableText('assessment', 'The kind of data.') resource_type!: string | null;
  @nullableText('treatment') purpose!: string | null;
  @Shown({ type: String, enum: [...ALERTS, null], nullable: true, example: null }) alert!: string | null;

  @Shown({ type: Boolean, description: "A part was refused, which may be this resident's.", example: false })
  partly_refused!: boolean;

  @nullableText('Example EHR', "The client's name.") system!: string | null;
  @Shown({ type: String, enum: ['staff', 'system'], example: 'staff' }) by!: string;
  @Shown({ type: StaffDto, optional: true, description: 'With `identities`.' }) user?: StaffDto;
}

export class EraseDto {
  @Text({
    max: 200,
    description: 'It stays in the audit log, so give a case number, not a name.',
    example: 'Request 2026-17',
  })
  reason!: string;
}

export class LeftoverDto {
  @Shown({ type: String, example: 'unfinished_imports' }) kind!: string;
  @Shown({ type: String, example: 'These imports have not ended.' }) description!: string;
  @Shown({ type: [String], description: 'At most 100.', example: [`job/${EXAMPLE_ID}`] }) items!: string[];
}

export class ErasedDto {
  @Id({ example: EXAMPLE_ID }) id!: string;
  @Shown({ type: 'integer', example: 2 }) cases!: number;
  @Shown({ type: 'integer', description: 'Each with all its versions.', example: 140 }) fhir_resources!: number;
  @Shown({ type: [LeftoverDto], description: 'What the erasure could not remove.' }) left!: LeftoverDto[];
}

const Ids = (): PropertyDecorator => Texts({ max: 64 }, { max: 500, optional: true, example: [EXAMPLE_ID] });
const ById = (name: string): PropertyDecorator =>
  Shown({ type: Object, additionalProperties: { type: 'string' }, example: { [EXAMPLE_ID]: name } });

export class NamesQuestion {
  @Ids() resident_ids?: string[];
  @Ids() user_ids?: string[];
  @Ids() client_ids?: string[];
}

export class NamesDto {
  @ById('Test Resident') residents!: Record<string, string>;
  @ById('Test Nurse') users!: Record<string, string>;
  @ById('Example EHR') clients!: Record<string, string>;
}
