import { ChangesOf, Id, PageQuery, RepresentationOf, Shown, Text } from '#http';

export class CreateOrganizationDto {
  @Text({ max: 200, example: 'Example Ward' })
  name!: string;

  @Id({
    optional: true,
    nullable: true,
    description: '`null` is the top of the tree. A change moves the organization with its subtree.',
    example: null,
  })
  parent_id?: string | null;
}

export class UpdateOrganizationDto extends ChangesOf(CreateOrganizationDto) {}

export class OrganizationQuery extends PageQuery {
  @Text({ max: 200, optional: true, description: 'The whole name, ignoring case and accents.' })
  organization_name?: string;
}

export class OrganizationDto extends RepresentationOf(CreateOrganizationDto) {
  @Shown({ type: () => [OrganizationDto], example: [] }) children!: OrganizationDto[];
}
