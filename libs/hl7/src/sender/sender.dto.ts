import { CHARSET, ZONE } from '#convert';
import { ChangesOf, Flag, Id, Parts, RepresentationOf, Text, Texts } from '#http';
import { errorInName } from '#mapper';
import { isAddressRange } from '#platform';

const ADDRESS = { test: isAddressRange, rule: 'must be an IP address or range' };
const FOLDER = {
  test: (name: string) => !errorInName(`${name}/ADT`),
  rule: "must be the start of templates' names, with no final /",
};
const unset = { optional: true, nullable: true };

export class WardDto {
  @Text({ max: 100, description: 'PV1-3.1, the point of care.', example: 'WARD1' }) code!: string;

  @Text({
    max: 200,
    optional: true,
    description:
      'PV1-3.4 or, where that is empty, MSH-4. Without it, PV1-3.4 must be empty, or be MSH-4, MSH-6 or `authority`.',
    example: 'EXAMPLE',
  })
  facility?: string;

  @Id({}) organization_id!: string;
}

export class CreateSenderDto {
  @Text({ max: 200, example: 'Example Hospital ADT' }) name!: string;
  @Id({ description: 'Its messages are stored with the scopes of this client.' }) client_id!: string;

  @Texts(
    { max: 50, shape: ADDRESS },
    {
      optional: true,
      max: 50,
      description: "Where its MLLP connections come from. Without any, the client's certificate tells.",
      example: ['192.0.2.10'],
    },
  )
  addresses?: string[];

  @Parts(WardDto, { optional: true, max: 1000, description: 'Stays in these wards become cases.' }) wards?: WardDto[];

  @Text({ ...unset, max: 100, shape: ZONE, description: 'Of times that name none.', example: 'Europe/Helsinki' })
  time_zone?: string | null;

  @Text({ ...unset, max: 40, shape: CHARSET, description: 'In place of MSH-18.', example: 'windows-1252' })
  charset?: string | null;

  @Text({ ...unset, max: 200, description: 'Of identifiers that name none. By default MSH-4.', example: 'EXAMPLE' })
  authority?: string | null;

  @Text({
    ...unset,
    max: 180,
    shape: FOLDER,
    description: 'A template such as `FOLDER/ADT_A01` is used if it exists.',
    example: 'hospital',
  })
  template_folder?: string | null;

  @Flag({ optional: true, description: 'Store messages whose MSH-11 is not `P` too.', example: false })
  accepts_tests?: boolean;

  @Flag({
    optional: true,
    description: 'With `wards`: make a resident of every patient, also of one who is in none of them.',
    example: false,
  })
  all_patients?: boolean;

  @Flag({ optional: true, description: 'While `false`, its messages are rejected.', example: true }) active?: boolean;
}

export class UpdateSenderDto extends ChangesOf(CreateSenderDto) {}

export class SenderDto extends RepresentationOf(CreateSenderDto) {}
