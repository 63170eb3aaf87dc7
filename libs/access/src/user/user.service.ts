import { Injectable } from '@nestjs/common';
import { created, deleted, type ExpectedVersions, type Page, requireVersion, revised } from '#database';
import { caller, Conflict, hashPassword, Invalid, matchesHash } from '#platform';
import { everywhere, PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { ThrottleService, userSubject } from '../sign-in/throttle.service.js';
import { TokenRepository } from '../token/token.repository.js';
import { StaffService } from './staff.service.js';
import type { CreateUserDto, UpdateUserDto, UserDto, UserQuery } from './user.dto.js';
import type { User } from './user.entity.js';
import { UserRepository } from './user.repository.js';

export type UserName = Pick<User, 'id' | 'username' | 'firstname' | 'lastname'>;
export type Account = Pick<User, 'id' | 'active' | 'identity_provider'>;

@Injectable()
export class UserService {
  constructor(
    private readonly users: UserRepository,
    private readonly staff: StaffService,
    private readonly assignments: AssignmentRepository,
    private readonly tokens: TokenRepository,
    private readonly privileges: PrivilegeService,
    private readonly throttle: ThrottleService,
  ) {}

  async create(input: CreateUserDto): Promise<UserDto> {
    const { username, password, firstname = null, lastname = null, email = null, active = true } = input;
    const { identity_provider = null } = input;
    const password_hash = password === undefined ? null : await hashPassword(password);
    const user = {
      ...created({ username, password_hash, firstname, lastname, email, active, identity_provider }),
      created_by: caller().userId,
    };
    await this.requireFreeUsername(user);
    await this.requireLinkable(user, password);
    await this.users.insert(user);
    return this.staff.presentOne(user);
  }

  async search(query: UserQuery): Promise<Page<UserDto>> {
    const page = await this.users.search(query);
    return page.with(await this.staff.present(page.items));
  }

  async get(id: string): Promise<UserDto> {
    return this.staff.presentOne(await this.staff.find(id));
  }

  /** Includes deleted users, as the audit log names them. */
  async namesOf(ids: string[]): Promise<UserName[]> {
    const users = await this.users.findAll(ids);
    return users.map(({ id, username, firstname, lastname }) => ({ id, username, firstname, lastname }));
  }

  async accountOf(username: string): Promise<Account | null> {
    const user = await this.users.findByUsername(username);
    return user && { id: user.id, active: user.active, identity_provider: user.identity_provider };
  }

  async update(id: string, { password, ...changes }: UpdateUserDto, expected: ExpectedVersions): Promise<UserDto> {
    const password_hash = password === undefined ? undefined : await this.hashFor(id, password);
    const { user: before, roles } = await this.staff.findForChange(id);
    const user = revised(before, { ...changes, password_hash: changes.identity_provider ? null : password_hash });
    const isRelinked = user.identity_provider !== before.identity_provider;
    if (isRelinked || password !== undefined) await this.requireLinkable(user, password);

    const touchesSignIn =
      isRelinked || password !== undefined || user.active !== before.active || user.username !== before.username;
    const needed = [
      ...this.staff.neededToEdit(before, roles),
      ...(touchesSignIn ? this.staff.neededToManage(roles) : []),
    ];
    await this.privileges.require('Changing this user', ...needed);
    requireVersion(before, expected);
    if (password !== undefined) await this.throttle.forgive(userSubject(user.username));

    if (user !== before) {
      if (user.username !== before.username) await this.requireFreeUsername(user);
      if (!user.active || (isRelinked && before.password_hash)) await this.staff.keepAnAdministrator(roles);
      if (!user.active || isRelinked || user.password_hash !== before.password_hash)
        await this.tokens.revokeAll({ user_id: id });
      await this.users.update(user);
    }
    return this.staff.presentOne(user);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    const { user, roles } = await this.staff.findForChange(id);
    const needed = [...this.staff.neededToEdit(user, roles), ...this.staff.neededToManage(roles)];
    await this.privileges.require('Deleting this user', ...needed);
    requireVersion(user, expected);
    await this.staff.keepAnAdministrator(roles);
    for (const assignment of roles) await this.assignments.update(deleted(assignment));
    await this.tokens.revokeAll({ user_id: id });
    await this.users.update({ ...deleted(user), password_hash: null });
  }

  /** A sync that sends the same password again keeps the hash, and so does not sign the user out. */
  private async hashFor(id: string, password: string): Promise<string> {
    const { password_hash } = await this.staff.find(id);
    // Both hashes are always computed, or the time of a refusal would tell whether a guess was right.
    const [isSame, fresh] = await Promise.all([
      password_hash && matchesHash(password, password_hash),
      hashPassword(password),
    ]);
    return password_hash && isSame ? password_hash : fresh;
  }

  /** A link decides which roles a group brings, and could be made before someone's first sign-in to take their place. */
  private async requireLinkable({ id, identity_provider }: User, password: string | undefined): Promise<void> {
    if (!identity_provider) return;
    if (password !== undefined) throw Invalid.field('password', 'is not stored for a user of the identity provider');
    await this.privileges.require('Linking a user', everywhere('user:write'));
    const holder = await this.users.findByIdentity(identity_provider);
    if (!holder || holder.id === id) return;
    if (holder.deleted_at === null) throw Conflict.field('identity_provider', `is linked to user ${holder.id}`);
    await this.users.update({ ...holder, identity_provider: null });
  }

  private async requireFreeUsername({ id, username }: User): Promise<void> {
    const namesake = await this.users.findByUsername(username);
    if (namesake && namesake.id !== id) throw Conflict.field('username', `is taken by user ${namesake.id}`);
  }
}
