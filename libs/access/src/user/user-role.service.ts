import { Injectable } from '@nestjs/common';
import { created, deleted, nextVersion, revised } from '#database';
import { Conflict, Invalid, NotFound, OrganizationLimits, auditContext } from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { RoleRepository } from '../role/role.repository.js';
import { StaffService } from './staff.service.js';
import type { AssignRoleDto, UserDto } from './user.dto.js';
import type { User } from './user.entity.js';
import { UserRepository } from './user.repository.js';

/** Each role becomes a parameter of the user's queries. */
const MAX_ROLES = 200;

@Injectable()
export class UserRoleService {
  constructor(
    private readonly users: UserRepository,
    private readonly staff: StaffService,
    private readonly roles: RoleRepository,
    private readonly assignments: AssignmentRepository,
    private readonly privileges: PrivilegeService,
    private readonly limits: OrganizationLimits,
    private readonly callers: CallerCacheService,
  ) {}

  async assign(
    userId: string,
    { role_id, organization_id = null }: AssignRoleDto,
  ): Promise<{ user: UserDto; isNew: boolean }> {
    const organizationExists = organization_id === null || (await this.limits.hold(organization_id));
    const { user, roles } = await this.staff.findForChange(userId);
    const role = await this.roles.find(role_id);
    if (!role) throw Invalid.field('role_id', 'names no role: see GET /v2/roles');
    if (!organizationExists) throw Invalid.field('organization_id', 'names no organization');
    await this.privileges.require('Granting this role', ...this.staff.neededToManage([{ role, organization_id }]));

    const had = roles.find((held) => held.role_id === role_id && held.organization_id === organization_id);
    const granted = `granted ${role_id} in ${organization_id ?? 'every organization'}`;
    if (had?.from_group) {
      // From now on the role no longer depends on the group at the identity provider.
      await this.assignments.update(revised(had, { from_group: false }));
      auditContext().detail = granted;
    }
    if (had) return { user: await this.staff.presentOne(user), isNew: false };
    if (roles.length >= MAX_ROLES) throw new Conflict(`A user has at most ${MAX_ROLES} roles. Grant one higher up.`);
    await this.assignments.insert(created({ user_id: userId, role_id, organization_id }));
    auditContext().detail = granted;
    return { user: await this.staff.presentOne(await this.noteChange(user)), isNew: true };
  }

  async unassign(userId: string, roleId: string, organizationId?: string): Promise<void> {
    const { user, roles } = await this.staff.findForChange(userId);
    const lost = roles.filter(
      (held) => held.role_id === roleId && (organizationId === undefined || held.organization_id === organizationId),
    );
    if (lost.length === 0)
      throw new NotFound(`User ${userId} does not have the role ${roleId}${organizationId ? ' there' : ''}.`);
    await this.privileges.require('Removing this role', ...this.staff.neededToManage(lost));
    await this.staff.keepAnAdministrator(lost);
    for (const assignment of lost) await this.assignments.update(deleted(assignment));
    auditContext().detail = `removed ${roleId} in ${organizationId ?? 'every organization'}`;
    await this.noteChange(user);
  }

  /** Roles are part of a user's representation, so its version rises with them. */
  private async noteChange(before: User): Promise<User> {
    const user = nextVersion(before);
    await this.users.update(user);
    auditContext().changedFields.clear();
    auditContext().changed('roles');
    this.callers.forget();
    return user;
  }
}
