import { Injectable } from '@nestjs/common';
import { Links, single } from '#http';
import { caller, Conflict, NotFound } from '#platform';
import { everywhere, type HeldPrivileges, PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository, type HeldRole } from '../role/assignment.repository.js';
import { ADMINISTRATOR } from '../role/built-in-roles.js';
import type { UserDto } from './user.dto.js';
import type { User } from './user.entity.js';
import { UserRepository } from './user.repository.js';

/** Loads and presents users with their roles, for both `UserService` and `UserRoleService`. */
@Injectable()
export class StaffService {
  constructor(
    private readonly users: UserRepository,
    private readonly assignments: AssignmentRepository,
    private readonly privileges: PrivilegeService,
    private readonly links: Links,
  ) {}

  async find(id: string): Promise<User> {
    const user = await this.users.find(id);
    if (!user) throw NotFound.of('user', id);
    return user;
  }

  async findForChange(id: string): Promise<{ user: User; roles: HeldRole[] }> {
    await this.assignments.lockStaff();
    return { user: await this.find(id), roles: await this.assignments.ofUsers([id]) };
  }

  /** Editing a user's details needs `user:write` wherever the user works, or may come to work. */
  neededToEdit({ created_by }: User, roles: HeldRole[]): HeldPrivileges[] {
    if (roles.length === 0)
      return created_by !== null && created_by === caller().userId ? [] : [everywhere('user:write')];
    return roles.map(({ organization_id }) => ({ privileges: ['user:write'], organization_id }));
  }

  /** The privileges needed to grant or remove these roles, or to take over or shut out their holder. */
  neededToManage(roles: Pick<HeldRole, 'role' | 'organization_id'>[]): HeldPrivileges[] {
    return roles.map(({ role, organization_id }) => ({
      privileges: ['user:write', ...this.privileges.expand(role.privileges)],
      organization_id,
    }));
  }

  /** @param lost Roles of one user that are about to stop counting. */
  async keepAnAdministrator(lost: HeldRole[]): Promise<void> {
    if (await this.lastAdministratorAmong(lost)) {
      throw new Conflict(
        'This is the last administrator. First make another active user, who has a password, an administrator everywhere.',
      );
    }
  }

  presentOne(user: User): Promise<UserDto> {
    return single(this.present([user]));
  }

  async present(users: User[]): Promise<UserDto[]> {
    const authority = await this.privileges.authority();
    const held = await this.assignments.ofUsers(users.map(({ id }) => id));
    const lastAdministrator = await this.lastAdministratorAmong(held);
    const mayWrite = caller().may('user:write');
    return users.map((user) => {
      const { id, username, firstname, lastname, email, active, identity_provider } = user;
      const roles = held.filter(({ user_id }) => user_id === id);
      const editable = mayWrite && authority.holds(...this.neededToEdit(user, roles));
      const removable = editable && id !== lastAdministrator && authority.holds(...this.neededToManage(roles));
      return {
        id,
        username,
        firstname,
        lastname,
        email,
        active,
        identity_provider,
        roles: roles.map(({ role_id, role, organization_id }) => ({ role_id, name: role.name, organization_id })),
        ...this.links.stored(user, {
          self: `GET /v2/user/${id}`,
          update: editable && `PUT /v2/user/${id}`,
          assign_role: mayWrite && `POST /v2/user/${id}/role`,
          delete: removable && `DELETE /v2/user/${id}`,
        }),
      };
    });
  }

  private async lastAdministratorAmong(roles: HeldRole[]): Promise<string | undefined> {
    const unlimited = roles.filter(({ role_id, organization_id }) => role_id === ADMINISTRATOR && !organization_id);
    if (unlimited.length === 0) return undefined;
    const [first, second] = await this.assignments.someAdministrators();
    return !second && unlimited.some(({ user_id }) => user_id === first) ? first : undefined;
  }
}
