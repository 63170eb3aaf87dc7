import { Injectable } from '@nestjs/common';
import { created, deleted, nextVersion, revised } from '#database';
import { checkText, isObject } from '#http';
import { type IdentityProvider, Log, OrganizationLimits, Settings, sha256, auditContext } from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { RoleRepository } from '../role/role.repository.js';
import type { User } from '../user/user.entity.js';
import { UserRepository } from '../user/user.repository.js';
import { refused } from './identity-provider.service.js';
import type { Claims } from './oidc-client.js';

interface PlacedRole {
  role_id: string;
  organization_id: string | null;
}

const isSame = (a: PlacedRole, b: PlacedRole): boolean =>
  a.role_id === b.role_id && a.organization_id === b.organization_id;

const textOf = (claim: unknown, max: number): string | undefined =>
  checkText({ max })(claim) === undefined && !/\p{C}/u.test(String(claim)) ? String(claim) : undefined;

/** Keeps the accounts of users who sign in at the identity provider. */
@Injectable()
export class LinkedUserService {
  constructor(
    private readonly users: UserRepository,
    private readonly roles: RoleRepository,
    private readonly assignments: AssignmentRepository,
    private readonly limits: OrganizationLimits,
    private readonly callers: CallerCacheService,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Matches by issuer and subject only, as many providers let people choose their own e-mail address or name. */
  async userFor(claims: Claims): Promise<User> {
    const provider = this.settings.identityProvider;
    const subject = provider && textOf(claims[provider.subjectClaim], 255);
    if (!provider || !subject) throw refused('no subject', `The id token has no claim ${provider?.subjectClaim}.`);
    const places = await this.placesFor(claims, provider);

    await this.assignments.lockStaff();
    const identity = { issuer: provider.issuer, subject };
    const known = await this.users.findByIdentity(identity);
    auditContext().userId = known?.id ?? null;
    if (known && (!known.active || known.deleted_at !== null))
      throw refused('account closed', 'Your account here is closed.');
    if (!known && !provider.createsUsers)
      throw refused(
        'no account',
        `You have no account here. Ask an administrator to link one to the subject ${subject}.`,
      );

    const details = {
      firstname: textOf(claims.given_name, 200),
      lastname: textOf(claims.family_name, 200),
      email: textOf(claims.email, 254),
    };
    const before = known ?? (await this.create(identity, claims));
    const user = revised(before, details);
    const hasOtherRoles = await this.follow(user.id, places);
    if (user !== before || hasOtherRoles) await this.users.update(user === before ? nextVersion(user) : user);
    return user;
  }

  private async create(identity_provider: { issuer: string; subject: string }, claims: Claims): Promise<User> {
    const names = [claims.preferred_username, claims.upn, claims.email].map((claim) => textOf(claim, 90));
    const name = names.find(Boolean)?.trim();
    const suffix = sha256(JSON.stringify(identity_provider)).slice(0, 8);
    const username = name && !(await this.users.findByUsername(name)) ? name : `${name ?? 'user'}-${suffix}`;
    const blank = { firstname: null, lastname: null, email: null, password_hash: null, created_by: null };
    const user = created({ ...blank, username, identity_provider, active: true });
    await this.users.insert(user);
    return user;
  }

  private async placesFor(claims: Claims, { groupsClaim, roles }: IdentityProvider): Promise<PlacedRole[]> {
    // Entra ID leaves the groups out when there are too many. Going on would strip the user of their roles.
    if (roles.length > 0 && isObject(claims._claim_names) && groupsClaim in claims._claim_names)
      throw refused(
        'too many groups',
        'The identity provider did not list your groups. It must send only those that matter here.',
      );
    const groups = [claims[groupsClaim]].flat();
    const places: PlacedRole[] = [];
    for (const { role, organization_id = null } of roles.filter(({ group }) => groups.includes(group))) {
      const found = (await this.roles.find(role)) ?? (await this.roles.findByName(role));
      const exists = organization_id === null || (await this.limits.hold(organization_id));
      if (!found || !exists)
        this.log.warn('RAI_IDP_ROLES names a role or organization that does not exist', { role, organization_id });
      else if (!places.some((place) => isSame(place, { role_id: found.id, organization_id })))
        places.push({ role_id: found.id, organization_id });
    }
    return places;
  }

  /** Updates the roles that came from groups, and keeps those that an administrator gave. Returns true on a change. */
  private async follow(user_id: string, places: PlacedRole[]): Promise<boolean> {
    const held = await this.assignments.ofUsers([user_id]);
    const lost = held.filter((one) => one.from_group && !places.some((place) => isSame(place, one)));
    const gained = places.filter((place) => !held.some((one) => isSame(place, one)));
    for (const assignment of lost) await this.assignments.update(deleted(assignment));
    for (const place of gained) await this.assignments.insert(created({ ...place, user_id, from_group: true }));
    if (lost.length + gained.length === 0) return false;
    auditContext().changed('roles');
    this.callers.forget();
    return true;
  }
}
