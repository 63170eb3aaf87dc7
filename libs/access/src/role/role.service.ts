import { Injectable } from '@nestjs/common';
import {
  created,
  deleted,
  type ExpectedVersions,
  type Page,
  type PageRequest,
  requireVersion,
  revised,
} from '#database';
import { Links, single } from '#http';
import { caller, Conflict, NotFound, refuseIfDependedOn } from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { everywhere, type HeldPrivileges, PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from './assignment.repository.js';
import { BUILT_IN_ROLES } from './built-in-roles.js';
import type { CreateRoleDto, RoleDto, UpdateRoleDto } from './role.dto.js';
import type { Role } from './role.entity.js';
import { RoleRepository } from './role.repository.js';

@Injectable()
export class RoleService {
  constructor(
    private readonly roles: RoleRepository,
    private readonly assignments: AssignmentRepository,
    private readonly privileges: PrivilegeService,
    private readonly callers: CallerCacheService,
    private readonly links: Links,
  ) {}

  async create({ name, privileges }: CreateRoleDto): Promise<RoleDto> {
    const role = created({ name, privileges });
    await this.check(role);
    await this.roles.insert(role);
    return single(this.present([role]));
  }

  async list(request: PageRequest): Promise<Page<RoleDto>> {
    const page = await this.roles.list(request);
    return page.with(await this.present(page.items));
  }

  async get(id: string): Promise<RoleDto> {
    return single(this.present([await this.find(id)]));
  }

  async update(id: string, changes: UpdateRoleDto, expected: ExpectedVersions): Promise<RoleDto> {
    const before = await this.findForChange(id, expected);
    const role = revised(before, changes);
    if (role !== before) {
      await this.check(role);
      await this.roles.update(role);
      this.callers.forget();
    }
    return single(this.present([role]));
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    const role = await this.findForChange(id, expected);
    const held = await this.assignments.countBy('role_id', [id]);
    refuseIfDependedOn('role', { user: held.get(id) ?? 0 });
    await this.roles.update(deleted(role));
  }

  countHeldIn(organizationIds: string[]): Promise<Map<string, number>> {
    return this.assignments.countBy('organization_id', organizationIds);
  }

  /** Refuses to bring an organization under the caller's own roles in `places`, unless the caller holds as much there. */
  async requireNoGain(places: string[], organization_id: string): Promise<void> {
    const { userId } = caller();
    const held = await this.assignments.ofUsers(userId ? [userId] : []);
    const holdings = held
      .filter((one) => places.includes(one.organization_id ?? ''))
      .map(({ role }) => ({ privileges: this.privileges.expand(role.privileges), organization_id }));
    await this.privileges.require('Moving it under your own roles', ...holdings);
  }

  private async find(id: string): Promise<Role> {
    const role = await this.roles.find(id);
    if (!role) throw NotFound.of('role', id);
    return role;
  }

  private async findForChange(id: string, expected: ExpectedVersions): Promise<Role> {
    await this.assignments.lockStaff();
    const role = await this.find(id);
    if (BUILT_IN_ROLES.has(id)) throw new Conflict(`The role ${id} is built in and cannot be changed. Create another.`);
    await this.privileges.require('Changing this role', neededToManage(role));
    requireVersion(role, expected);
    return role;
  }

  private async check(role: Role): Promise<void> {
    this.privileges.requireKnown('privileges', role.privileges);
    await this.privileges.require('Defining this role', neededToManage(role));
    const namesake = await this.roles.findByName(role.name);
    if (namesake && namesake.id !== role.id) throw Conflict.field('name', `is taken by role ${namesake.id}`);
  }

  private async present(roles: Role[]): Promise<RoleDto[]> {
    const authority = await this.privileges.authority();
    const customIds = roles.map(({ id }) => id).filter((id) => !BUILT_IN_ROLES.has(id));
    const held = await this.assignments.countBy('role_id', customIds);
    return roles.map((role) => {
      const { id, name } = role;
      const built_in = BUILT_IN_ROLES.has(id);
      const manageable = !built_in && authority.holds(neededToManage(role));
      return {
        id,
        name,
        privileges: this.privileges.expand(role.privileges),
        built_in,
        ...this.links.stored(role, {
          self: `GET /v2/role/${id}`,
          update: manageable && `PUT /v2/role/${id}`,
          delete: manageable && !held.has(id) && `DELETE /v2/role/${id}`,
        }),
      };
    });
  }
}

/** A role may be held anywhere, so whoever defines it must hold its privileges everywhere. */
function neededToManage(role: Role): HeldPrivileges {
  return everywhere('role:write', ...role.privileges);
}
