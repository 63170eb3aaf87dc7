import { text } from 'node:stream/consumers';
import type { INestApplication } from '@nestjs/common';
import {
  type Account,
  ADMINISTRATOR,
  CreateUserDto,
  ThrottleService,
  UpdateUserDto,
  UserRoleService,
  UserService,
  userSubject,
} from '#access';
import { validated } from '#http';
import { randomSecret, SetupError, auditContext } from '#platform';
import { listing } from '../recovery/listing.js';
import { recover } from '../recovery/recover.js';
import type { Flags } from '../sandbox/sandbox-settings.js';

export interface UserFlags extends Flags {
  administrator?: boolean;
  passwordStdin?: boolean;
  unlink?: boolean;
}

export function list(flags: Flags): Promise<void> {
  return recover(['user', 'list', 'search'], flags, (app) =>
    listing((page) => app.get(UserService).search(page), {
      USERNAME: ({ username }) => username,
      ID: ({ id }) => id,
      ACTIVE: ({ active }) => (active ? 'yes' : 'no'),
      LINKED: ({ identity_provider }) => (identity_provider ? 'yes' : 'no'),
      ROLES: ({ roles }) =>
        roles.map(({ name, organization_id }) => (organization_id ? `${name} in ${organization_id}` : name)).join(', '),
    }),
  );
}

export async function create(username: string, flags: UserFlags): Promise<void> {
  const { password, shown } = await newPassword(flags);
  await recover(['user', flags.administrator ? 'create --administrator' : 'create', 'create'], flags, async (app) => {
    const { id } = await app.get(UserService).create(validated(CreateUserDto, { username, password }));
    auditContext().resourceId = id;
    if (flags.administrator) await app.get(UserRoleService).assign(id, { role_id: ADMINISTRATOR });
    return `Created ${username}, ${flags.administrator ? 'an administrator' : 'with no role'}.${shown}`;
  });
}

export async function resetPassword(username: string, flags: UserFlags): Promise<void> {
  const { password, shown } = await newPassword(flags);
  await change('reset-password', username, flags, async (app, { id, identity_provider }) => {
    if (identity_provider && !flags.unlink)
      throw new SetupError(`${username} signs in through the identity provider. Add --unlink to end that.`);
    await app.get(UserService).update(id, validated(UpdateUserDto, { password, identity_provider: null }), undefined);
    return `The password of ${username} is set.${shown}`;
  });
}

export function enable(username: string, flags: Flags): Promise<void> {
  return change('enable', username, flags, async (app, { id }) => {
    await app.get(UserService).update(id, { active: true }, undefined);
    return `${username} is active.`;
  });
}

export function unlock(username: string, flags: Flags): Promise<void> {
  return change('unlock', username, flags, async (app) => {
    await app.get(ThrottleService).forgive(userSubject(username));
    return `The failed sign-ins of ${username} are forgotten.`;
  });
}

export function makeAdministrator(username: string, flags: Flags): Promise<void> {
  return change('make-administrator', username, flags, async (app, { id }) => {
    await app.get(UserRoleService).assign(id, { role_id: ADMINISTRATOR });
    return `${username} is an administrator in every organization.`;
  });
}

function change(
  verb: string,
  username: string,
  flags: Flags,
  work: (app: INestApplication, user: Account) => Promise<string>,
): Promise<void> {
  return recover(['user', verb, 'update'], flags, async (app) => {
    const user = await app.get(UserService).accountOf(username);
    if (!user) throw new SetupError(`There is no user ${username}. See rai user list.`);
    auditContext().resourceId = user.id;
    const done = await work(app, user);
    return user.active || verb === 'enable' ? done : `${done}\nThe user is disabled: see rai user enable.`;
  });
}

/** A password is never an argument, which other users of the machine and the shell's history would see. */
async function newPassword({ passwordStdin }: UserFlags): Promise<{ password: string; shown: string }> {
  if (!passwordStdin) {
    const password = randomSecret();
    return { password, shown: `\nPassword, shown only now: ${password}` };
  }
  if (process.stdin.isTTY)
    throw new SetupError('--password-stdin needs a pipe or a file, as a terminal would show it.');
  return { password: (await text(process.stdin)).replace(/\r?\n$/, ''), shown: '' };
}
