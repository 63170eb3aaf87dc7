import { isEmail } from 'class-validator';
import { ChangesOf, checkText, Field, Flag, Id, isObject, PageQuery, RepresentationOf, Shown, Text } from '#http';
import { foldedKey } from '#text';
import type { Identity } from './user.entity.js';

const username = {
  test: (name: string): boolean => name === name.trim() && !/\p{C}/u.test(name) && foldedKey(name) !== '',
  rule: 'must have no control characters, and no space at either end',
};
const email = {
  test: (address: string): boolean => isEmail(address, { require_tld: false }),
  rule: 'must be an e-mail address',
};

function checkIdentity(value: unknown): string | undefined {
  const { issuer, subject, ...rest } = isObject(value) ? value : ({} as Record<string, unknown>);
  const isWrong = checkText({ max: 300 })(issuer) ?? checkText({ max: 255 })(subject) ?? Object.keys(rest)[0];
  return isWrong ? 'must be {"issuer": …, "subject": …}, of at most 300 and 255 characters' : undefined;
}

export class CreateUserDto {
  @Text({ max: 100, shape: username, description: 'Unique, ignoring case and accents.', example: 'nurse.example' })
  username!: string;

  @Text({
    min: 8,
    max: 256,
    format: 'password',
    optional: true,
    description: "Without one the user cannot sign in. A new one ends the user's tokens.",
    example: 'an example passphrase',
  })
  password?: string;

  @Text({ max: 200, optional: true, nullable: true, example: 'Test' })
  firstname?: string | null;

  @Text({ max: 200, optional: true, nullable: true, example: 'Nurse' })
  lastname?: string | null;

  @Text({ max: 254, shape: email, optional: true, nullable: true, example: 'nurse@example.org' })
  email?: string | null;

  @Flag({ optional: true, description: "`false` ends the user's tokens and refuses sign-in.", example: true })
  active?: boolean;

  @Field(
    {
      optional: true,
      nullable: true,
      description: 'Who they are at the identity provider: `issuer` and `subject`. It replaces the password.',
      example: null,
    },
    { type: Object },
    checkIdentity,
  )
  identity_provider?: Identity | null;
}

export class UpdateUserDto extends ChangesOf(CreateUserDto) {}

export class UserQuery extends PageQuery {
  @Text({ max: 100, optional: true, description: 'The whole username.' }) username?: string;
  @Text({ max: 200, optional: true, description: 'The start of the first name.' }) firstname?: string;
  @Text({ max: 200, optional: true, description: 'The start of the last name.' }) lastname?: string;
}

export class AssignRoleDto {
  @Id({ example: 'nurse' })
  role_id!: string;

  @Id({ optional: true, nullable: true, description: "Limits the role to this organization's subtree." })
  organization_id?: string | null;
}

export class UnassignRoleQuery {
  @Id({ optional: true, example: undefined, description: 'Take it away only here. Otherwise, wherever it is held.' })
  organization_id?: string;
}

class HeldRoleDto {
  @Shown({ type: String, example: 'nurse' }) role_id!: string;
  @Shown({ type: String, example: 'nurse' }) name!: string;
  @Id({ nullable: true, description: '`null` means everywhere.' }) organization_id!: string | null;
}

export class UserDto extends RepresentationOf(CreateUserDto, 'password') {
  @Shown({ type: [HeldRoleDto] }) roles!: HeldRoleDto[];
}
