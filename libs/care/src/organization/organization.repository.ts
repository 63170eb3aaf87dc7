import { Injectable } from '@nestjs/common';
import { type Repository, In, IsNull, type SelectQueryBuilder } from 'typeorm';
import { chunks, Database, type Page, pageById } from '#database';
import { caller, requestContext } from '#platform';
import { foldedKey } from '#text';
import { Case } from '../case/case.entity.js';
import { limitedTo } from '../reach/reach.repository.js';
import type { OrganizationQuery } from './organization.dto.js';
import { Organization, OrganizationPath } from './organization.entity.js';

const underRoots = (column: string): string =>
  `EXISTS (SELECT 1 FROM organization_path above WHERE above.organization_id = ${column} AND above.ancestor_id IN (:...roots))`;

@Injectable()
export class OrganizationRepository {
  private readonly organizations = this.database.repository(Organization);
  private readonly organizationPaths = this.database.repository(OrganizationPath);

  constructor(private readonly database: Database) {}

  find(id: string): Promise<Organization | null> {
    return visible(this.organizations).andWhere({ id }).getOne();
  }

  /** Finds the organizations with the name or, without a name, the highest that the caller sees. */
  tops(criteria: OrganizationQuery): Promise<Page<Organization>> {
    const query = visible(this.organizations);
    if (criteria.organization_name) query.andWhere({ name_key: foldedKey(criteria.organization_name) });
    else if (callersRoots()) query.andWhere(`NOT ${underRoots('organization.parent_id')}`);
    else query.andWhere({ parent_id: IsNull() });
    return pageById(query, criteria);
  }

  /** @param ids At most a page of them. */
  async descendantsOf(ids: string[]): Promise<Organization[]> {
    if (ids.length === 0) return [];
    const below =
      'organization.id IN (SELECT organization_id FROM organization_path WHERE depth > 0 AND ancestor_id IN (:...ids))';
    return this.organizations
      .createQueryBuilder('organization')
      .where(below, { ids })
      .orderBy('organization.id')
      .getMany();
  }

  pathsUpFrom(id: string | null): Promise<OrganizationPath[]> {
    if (id === null) return Promise.resolve([]);
    return this.organizationPaths.findBy({ organization_id: id });
  }

  pathsDownFrom(id: string): Promise<OrganizationPath[]> {
    return this.organizationPaths.findBy({ ancestor_id: id });
  }

  count(): Promise<number> {
    return this.organizations.count();
  }

  async dependentsOf(id: string): Promise<Record<string, number>> {
    const children = await this.organizations.countAmong('parent_id', [id]);
    const cases = await this.database.repository(Case).countAmong('organization_id', [id]);
    return { 'child organization': children.get(id) ?? 0, case: cases.get(id) ?? 0 };
  }

  async insert(organization: Organization, above: OrganizationPath[]): Promise<void> {
    const itself = { ancestor_id: organization.id, organization_id: organization.id, depth: 0 };
    await this.organizations.insert(withKey(organization));
    await this.organizationPaths.insert([itself, ...joined(above, [itself])]);
  }

  update(organization: Organization): Promise<void> {
    return this.organizations.replace(withKey(organization));
  }

  /** Hangs the subtree `below` under the organization whose paths are `above`. */
  async move(id: string, above: OrganizationPath[], below: OrganizationPath[]): Promise<void> {
    const former = (await this.pathsUpFrom(id)).filter(({ depth }) => depth > 0).map(({ ancestor_id }) => ancestor_id);
    for (const part of former.length > 0 ? chunks(below.map(({ organization_id }) => organization_id)) : []) {
      await this.organizationPaths.delete({ ancestor_id: In(former), organization_id: In(part) });
    }
    await this.organizationPaths.insert(joined(above, below));
  }

  async remove(deletedLeaf: Organization): Promise<void> {
    await this.update(deletedLeaf);
    await this.organizationPaths.delete({ organization_id: deletedLeaf.id });
  }
}

function callersRoots(): readonly string[] | undefined {
  return limitedTo(caller().reach(requestContext().scopes[0] ?? 'organization:read'));
}

function visible(organizations: Repository<Organization>): SelectQueryBuilder<Organization> {
  const query = organizations.createQueryBuilder('organization');
  const roots = callersRoots();
  return roots ? query.where(underRoots('organization.id'), { roots }) : query;
}

function joined(above: OrganizationPath[], below: OrganizationPath[]): OrganizationPath[] {
  return above.flatMap((up) =>
    below.map((down) => ({
      ancestor_id: up.ancestor_id,
      organization_id: down.organization_id,
      depth: up.depth + 1 + down.depth,
    })),
  );
}

function withKey(organization: Organization): Organization {
  return { ...organization, name_key: foldedKey(organization.name) };
}
