import { Injectable } from '@nestjs/common';
import { RoleService } from '#access';
import { created, deleted, type ExpectedVersions, type Page, requireVersion, revised } from '#database';
import { Links, single } from '#http';
import { Conflict, Invalid, NotFound, refuseIfDependedOn } from '#platform';
import { Twins } from '#record';
import { append } from '../append.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import type {
  CreateOrganizationDto,
  OrganizationDto,
  OrganizationQuery,
  UpdateOrganizationDto,
} from './organization.dto.js';
import type { Organization, OrganizationPath } from './organization.entity.js';
import { toOrganization } from './organization.fhir.js';
import { OrganizationRepository } from './organization.repository.js';

// A response holds a whole tree, so its size and depth are bounded.
const MAX_ORGANIZATIONS = 10_000;
const MAX_LEVELS = 20;

@Injectable()
export class OrganizationService {
  constructor(
    private readonly organizations: OrganizationRepository,
    private readonly roles: RoleService,
    private readonly reach: ReachRepository,
    private readonly links: Links,
    private readonly twins: Twins,
  ) {
    twins.register('Organization', { route: (id) => `/v2/organization/${id}` });
  }

  async create({ name, parent_id = null }: CreateOrganizationDto): Promise<OrganizationDto> {
    await this.reach.lockTree('shared');
    const above = await this.placeUnder(parent_id, 1);
    if ((await this.organizations.count()) >= MAX_ORGANIZATIONS) {
      throw new Conflict(`There can be at most ${MAX_ORGANIZATIONS} organizations.`);
    }
    const organization = created({ name, parent_id });
    await this.organizations.insert(organization, above);
    await this.twins.create(toOrganization(organization));
    return single(this.present([organization]));
  }

  async search(query: OrganizationQuery): Promise<Page<OrganizationDto>> {
    const page = await this.organizations.tops(query);
    return page.with(await this.present(page.items));
  }

  async get(id: string): Promise<OrganizationDto> {
    return single(this.present([await this.find(id)]));
  }

  /** Ignores the caller's limits. */
  exists(id: string): Promise<boolean> {
    return this.reach.hold(id);
  }

  async update(id: string, changes: UpdateOrganizationDto, expected: ExpectedVersions): Promise<OrganizationDto> {
    const before = await this.findForChange(id, expected);
    const organization = revised(before, changes);
    if (organization.parent_id !== before.parent_id) await this.move(before, organization.parent_id);
    if (organization !== before) {
      await this.organizations.update(organization);
      await this.twins.update('Organization', id, () => toOrganization(organization));
    }
    return single(this.present([organization]));
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twins.prepareToDelete();
    const organization = await this.findForChange(id, expected);
    const assigned = await this.roles.countHeldIn([id]);
    const dependents = await this.organizations.dependentsOf(id);
    refuseIfDependedOn('organization', { ...dependents, 'role assignment': assigned.get(id) ?? 0 });
    await this.twins.remove('Organization', id, 'organization');
    await this.organizations.remove(deleted(organization));
  }

  private async find(id: string): Promise<Organization> {
    const organization = await this.organizations.find(id);
    if (!organization) throw NotFound.of('organization', id);
    return organization;
  }

  /** Changes take turns, or two moves could each pass the check for a cycle and make one together. */
  private async findForChange(id: string, expected: ExpectedVersions): Promise<Organization> {
    await this.reach.lockTree('exclusive');
    const organization = await this.find(id);
    requireVersion(organization, expected);
    return organization;
  }

  private async move({ id, parent_id: formerParent }: Organization, parentId: string | null): Promise<void> {
    const below = await this.organizations.pathsDownFrom(id);
    if (below.some(({ organization_id }) => organization_id === parentId)) {
      throw Conflict.field('parent_id', 'would make a cycle: it is this organization or one below it');
    }
    // Moving a ward away takes its residents from those who oversee the place that it leaves.
    requireCovered(await this.reach.coverageOf('organization:write'), formerParent);
    const levels = 1 + below.reduce((deepest, { depth }) => Math.max(deepest, depth), 0);
    const above = await this.placeUnder(parentId, levels);
    const former = (await this.organizations.pathsUpFrom(id)).map(({ ancestor_id }) => ancestor_id);
    await this.roles.requireNoGain(
      above.map(({ ancestor_id }) => ancestor_id).filter((ancestor) => !former.includes(ancestor)),
      id,
    );
    await this.organizations.move(id, above, below);
  }

  /** Checks that `levels` more may go under the parent, and gives the parent's paths. */
  private async placeUnder(parentId: string | null, levels: number): Promise<OrganizationPath[]> {
    const above = await this.organizations.pathsUpFrom(parentId);
    if (parentId !== null && above.length === 0) throw Invalid.field('parent_id', 'names no organization');
    requireCovered(await this.reach.coverageOf('organization:write'), parentId);
    if (above.length + levels > MAX_LEVELS) {
      throw Conflict.field('parent_id', `would make the tree more than ${MAX_LEVELS} levels deep`);
    }
    return above;
  }

  private async present(tops: Organization[]): Promise<OrganizationDto[]> {
    const descendants = await this.organizations.descendantsOf(tops.map(({ id }) => id));
    const childrenOf = new Map<string | null, Organization[]>();
    for (const child of descendants) append(childrenOf, child.parent_id, child);
    const writable = await this.reach.coverageOf('organization:write');
    const readable = await this.reach.coverageOf('organization:read');
    const leaves = [...tops, ...descendants].map(({ id }) => id).filter((id) => writable(id) && !childrenOf.has(id));
    // Cases are covered too, as each case's EpisodeOfCare refers to its Organization.
    const referenced = await this.twins.referenced('Organization', leaves);
    const assigned = await this.roles.countHeldIn(leaves.filter((id) => !referenced.has(id)));

    const tree = (organization: Organization): OrganizationDto => {
      const { id, name, parent_id } = organization;
      const unused = !childrenOf.has(id) && !referenced.has(id) && !assigned.has(id);
      return {
        id,
        name,
        parent_id,
        children: (childrenOf.get(id) ?? []).map(tree),
        ...this.links.stored(organization, {
          self: `GET /v2/organization/${id}`,
          parent: parent_id !== null && readable(parent_id) && `GET /v2/organization/${parent_id}`,
          update: writable(id) && `PUT /v2/organization/${id}`,
          delete: writable(id) && unused && `DELETE /v2/organization/${id}`,
        }),
      };
    };
    return tops.map(tree);
  }
}
