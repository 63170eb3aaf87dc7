import { Injectable } from '@nestjs/common';
import { CreateUserDto, UserRoleService, UserService } from '#access';
import { CreateOrganizationDto, OrganizationService } from '#care';
import { dateSpan, objectsIn } from '#fhir';
import { validated } from '#http';
import { NotFound, Settings, sha256 } from '#platform';
import { idOf } from '#record';
import { clip } from '#text';
import { goWithout, localIdOf, type Mapping, type Remarks, remoteIn, type SyncContext } from './mapping.js';
import type { SourceResource } from '../source/page.js';

const textIn = (value: unknown): string | undefined =>
  typeof value === 'string' && value.trim() ? clip(value.trim(), 200) : undefined;

/** Imports Organizations as the organization tree, Practitioners as users, and PractitionerRoles as their roles. */
@Injectable()
export class StaffMappingService {
  constructor(
    private readonly organizations: OrganizationService,
    private readonly users: UserService,
    private readonly roles: UserRoleService,
    private readonly settings: Settings,
  ) {}

  readonly organization: Mapping = {
    needs: ['partOf'],
    apply: async ({ id, name, partOf }, local, context, remarks) => {
      const parent_id = (await localIdOf(partOf, context)) ?? null;
      if (remoteIn(partOf, context) && !parent_id)
        goWithout('partOf', 'It will be moved there once that arrives.', context, remarks);
      const fields = validated(CreateOrganizationDto, { name: textIn(name) ?? `Organization ${id}`, parent_id });
      // An Organization with no parent at the source may have been given one here.
      const changes = { name: fields.name, parent_id: parent_id ?? undefined };
      const stored = local
        ? await this.organizations.update(idOf(local), changes, undefined)
        : await this.organizations.create(fields);
      return `Organization/${stored.id}`;
    },
  };

  /** A Practitioner is never matched to an existing account, as a name or an e-mail address proves no identity. */
  readonly practitioner: Mapping = {
    needs: [],
    apply: async ({ id, name, telecom, active }, local, { options }) => {
      const names = objectsIn(name);
      const { given, family, text } = names.find(({ use }) => use === 'official') ?? names[0] ?? {};
      const address = textIn(objectsIn(telecom).find(({ system }) => system === 'email')?.value);
      const details = {
        firstname: textIn(Array.isArray(given) && given.join(' ')) ?? null,
        lastname: textIn(family) ?? textIn(text) ?? null,
        email: address && /^[\w.+'-]+@[\w.-]+$/.test(address) ? address : null,
      };
      const words = [details.firstname, details.lastname]
        .join(' ')
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu) ?? ['user'];
      const plain = words.join('.').slice(0, 80).toWellFormed();
      const username = (await this.users.accountOf(plain)) ? `${plain}-${sha256(options.url + id).slice(0, 8)}` : plain;
      const user = validated(CreateUserDto, { ...details, username, active: active !== false });
      // Only an administrator opens a closed account again.
      const changes = { ...details, active: active === false ? false : undefined };
      return `user/${(local ? await this.users.update(idOf(local), changes, undefined) : await this.users.create(user)).id}`;
    },
    remove: async (local) => {
      await this.users.update(idOf(local), { active: false }, undefined).catch(unlessNotFound);
      return local;
    },
  };

  readonly role: Mapping = {
    needs: ['practitioner', 'organization'],
    phaseOf: (resource, context) => {
      const phase = roleFor(resource, context) && this.phaseIn(resource.period);
      return phase === 'to begin' || phase === 'to end' ? phase : undefined;
    },
    apply: async (resource, local, context, remarks) => {
      const given = await this.grantOf(resource, context, remarks);
      const [user = '', role_id = '', organization_id] = given?.split(' ') ?? [];
      const isNew = given !== undefined && (await this.roles.assign(user, { role_id, organization_id })).isNew;
      if (local && local !== given) await this.revoke(local, context);
      // A role that an administrator gave is not the source's to take away.
      return given !== undefined && (isNew || (await context.links.linksTo(given)).length > 0) ? given : null;
    },
    remove: async (local, context) => {
      await this.revoke(local, context);
      return null;
    },
  };

  /** Returns the ids of the user, role and organization, joined by spaces. A role is never given everywhere. */
  private async grantOf(resource: SourceResource, context: SyncContext, remarks: Remarks): Promise<string | undefined> {
    const { period, practitioner, organization } = resource;
    const role = roleFor(resource, context);
    if (!role || ['to begin', 'ended'].includes(this.phaseIn(period))) return undefined;
    const user = await localIdOf(practitioner, context);
    const place = await localIdOf(organization, context);
    if (user && place) return [user, role, place].join(' ');
    goWithout(user ? 'organization' : 'practitioner', 'No role is given until that arrives.', context, remarks);
    return undefined;
  }

  /** A period includes the whole of its last day. */
  private phaseIn(period: unknown): 'to begin' | 'to end' | 'ended' | 'open' {
    const [{ start, end } = {}] = objectsIn([period]);
    const [first, last] = [start, end].map((moment) => dateSpan(String(moment), this.settings.timeZone));
    if (first && first.low > Date.now()) return 'to begin';
    if (!last) return 'open';
    return last.high < Date.now() ? 'ended' : 'to end';
  }

  /** A role is kept while another PractitionerRole grants it too. */
  private async revoke(grant: string, { links }: SyncContext): Promise<void> {
    if ((await links.linksTo(grant)).length > 1) return;
    const [user = '', role = '', organization] = grant.split(' ');
    await this.roles.unassign(user, role, organization).catch(unlessNotFound);
  }
}

function unlessNotFound(error: unknown): void {
  if (!(error instanceof NotFound)) throw error;
}

/** The role here that `--role` gives for an active PractitionerRole's code. */
function roleFor({ active, code }: SourceResource, { options }: SyncContext): string | undefined {
  const codes = active === false ? [] : objectsIn(code).flatMap(({ coding }) => objectsIn(coding));
  const names = codes.flatMap((one) => [`${String(one.system)}|${String(one.code)}`, String(one.code)]);
  return names.map((name) => options.roles.get(name)).find(Boolean);
}
