import { ChangesOf, RepresentationOf, Shown, Text, Texts } from '#http';

export class CreateRoleDto {
  @Text({ max: 100, description: 'Unique, ignoring case and accents.', example: 'physiotherapist' })
  name!: string;

  @Texts({ max: 200 }, { max: 200, description: 'Named as scopes are.', example: ['resident:read', 'assessment:read'] })
  privileges!: string[];
}

export class UpdateRoleDto extends ChangesOf(CreateRoleDto) {}

export class RoleDto extends RepresentationOf(CreateRoleDto) {
  @Shown({ type: Boolean, description: 'A built-in role cannot be changed, and its id is its name.', example: false })
  built_in!: boolean;
}
