import { isDeepStrictEqual } from 'node:util';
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
import { Links } from '#http';
import {
  caller,
  Conflict,
  requestContext,
  hashRandomSecret,
  isInRanges,
  isoInstant,
  NotFound,
  randomSecret,
} from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { CONTEXT_SCOPES } from '../privilege/context-scopes.js';
import { type Authority, everywhere, type HeldPrivileges, PrivilegeService } from '../privilege/privilege.service.js';
import { canonicalScope } from '../privilege/scope-aliases.js';
import { parseSmartScope } from '../privilege/smart-scopes.js';
import { TokenRepository } from '../token/token.repository.js';
import { hasSecret, methodOf, requireConsistent } from './client-rules.js';
import type { ClientDto, CreateClientDto, NewSecretDto, UpdateClientDto } from './client.dto.js';
import { type Client, PLAIN_CLIENT } from './client.entity.js';
import { ClientRepository } from './client.repository.js';
import { CONSOLE_ID } from './console-client.js';
import { type ClientRestrictions, restrictionsOf } from './client-restrictions.js';

const CONSOLE_SETTINGS = ['name', 'active', 'allowed_ips', 'rate_limit', 'read_allowance'];
const NOT_ITSELF =
  'A client cannot narrow, disable or delete itself, as that could lock everyone out. Use another one.';

/** What a client may do and from where, without its secrets. The scope is as it was enrolled, with wildcards unexpanded. */
export type Enrolment = Pick<Client, 'id' | 'name' | 'active' | 'grant_types' | 'scope'> & { gate: ClientRestrictions };

@Injectable()
export class ClientService {
  constructor(
    private readonly clients: ClientRepository,
    private readonly tokens: TokenRepository,
    private readonly privileges: PrivilegeService,
    private readonly callers: CallerCacheService,
    private readonly links: Links,
  ) {}

  async create({ scope, ...input }: CreateClientDto): Promise<ClientDto> {
    const secret = randomSecret();
    const given = Object.entries(input).filter(([, value]) => value !== undefined);
    const client: Client = created({
      ...PLAIN_CLIENT,
      ...((input.jwks ?? input.jwks_uri) && { token_endpoint_auth_method: 'private_key_jwt' as const }),
      ...(Object.fromEntries(given) as Pick<Client, 'name' | 'grant_types'>),
      scope: this.parseScope(scope),
      secret_hash: hashRandomSecret(secret),
    });
    requireConsistent(client);
    const authority = await this.privileges.authority();
    authority.require('Enrolling this client', this.neededToManage(client));
    await this.clients.insert(client);
    this.callers.forget();
    return { ...this.present(client, authority), client_secret: hasSecret(client) ? secret : undefined };
  }

  async rotateSecret(id: string, input: NewSecretDto, expected: ExpectedVersions): Promise<ClientDto> {
    const before = await this.findForChange(id, expected);
    const authority = await this.privileges.authority();
    authority.require("Changing this client's secret", this.neededToManage(before));
    if (!hasSecret(before)) throw new Conflict(`The client has no secret: it authenticates by ${methodOf(before)}.`);
    const secret = randomSecret();
    const client = revised(before, {
      secret_hash: hashRandomSecret(secret),
      former_secret_hash: before.secret_hash,
      former_secret_until: Date.now() + (input.overlap_seconds ?? 86_400) * 1000,
    });
    await this.clients.update(client);
    return { ...this.present(client, authority), client_secret: secret };
  }

  async list(request: PageRequest): Promise<Page<ClientDto>> {
    const page = await this.clients.list(request);
    const authority = await this.privileges.authority();
    return page.with(page.items.map((client) => this.present(client, authority)));
  }

  async get(id: string): Promise<ClientDto> {
    const client = await this.clients.find(id);
    if (!client) throw NotFound.of('client', id);
    return this.present(client, await this.privileges.authority());
  }

  namesOf(ids: string[]): Promise<Map<string | null, string>> {
    return this.clients.namesOf(ids);
  }

  async enrolmentOf(id: string): Promise<Enrolment | null> {
    const client = await this.clients.find(id);
    return client && enrolmentOf(client);
  }

  async enrolments(request: PageRequest): Promise<Page<Enrolment>> {
    const page = await this.clients.list(request);
    return page.with(page.items.map(enrolmentOf));
  }

  async update(id: string, { scope, ...changes }: UpdateClientDto, expected: ExpectedVersions): Promise<ClientDto> {
    const before = await this.findForChange(id, expected);
    const asked = scope === undefined ? undefined : this.parseScope(scope);
    // Sending back "every scope" as it was shown must not freeze it at today's list.
    const isSame = isDeepStrictEqual(asked, this.privileges.expandScope(before.scope));
    // Sending back the default that is shown for an unset field is not a change either.
    const shown = fieldsOf(before) as Record<string, unknown>;
    const differing = Object.entries(changes).filter(([name, value]) => !isDeepStrictEqual(value, shown[name]));
    const client = revised(before, { ...Object.fromEntries(differing), scope: isSame ? undefined : asked });
    if (id !== CONSOLE_ID) requireConsistent(client);
    else if (differing.some(([name, value]) => value !== undefined && !CONSOLE_SETTINGS.includes(name)))
      throw new Conflict(`Of the console's client, only scope, ${CONSOLE_SETTINGS.join(', ')} can be changed.`);
    const authority = await this.privileges.authority();
    authority.require('Changing this client', this.neededToManage(before), this.neededToManage(client));
    if (client !== before) {
      if (id === caller().clientId && mayLockOut(before, client)) throw new Conflict(NOT_ITSELF);
      // Refresh tokens of a confidential client must not become usable without its secret.
      if (methodOf(client) === 'none' && methodOf(before) !== 'none') await this.tokens.revokeAll({ client_id: id });
      if (!client.active) await this.shutOut(client);
      // The secret may have been dropped because it leaked, so it must not work again if the method is changed back.
      if (hasSecret(before) && !hasSecret(client)) Object.assign(client, unknownSecret());
      await this.clients.update(client);
      this.callers.forget();
    }
    return this.present(client, authority);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    const client = await this.findForChange(id, expected);
    await this.privileges.require('Deleting this client', this.neededToManage(client));
    if (id === CONSOLE_ID) throw new Conflict('The console is built in. To switch it off, set active to false.');
    await this.shutOut(client);
    await this.clients.update(deleted(client));
  }

  private async findForChange(id: string, expected: ExpectedVersions): Promise<Client> {
    const client = await this.clients.findLocked(id);
    if (!client) throw NotFound.of('client', id);
    requireVersion(client, expected);
    return client;
  }

  private async shutOut({ id }: Client): Promise<void> {
    if (id === caller().clientId) throw new Conflict(NOT_ITSELF);
    await this.tokens.revokeAll({ client_id: id });
  }

  private parseScope(scope: string): string[] {
    const names = [...new Set(scope.trim().split(/\s+/))];
    const plain = names.map(canonicalScope).filter((name) => !CONTEXT_SCOPES.has(name) && !parseSmartScope(name));
    this.privileges.requireKnown('scope', plain, ['SMART scopes such as system/Patient.read or user/*.rs']);
    return names;
  }

  /** A client's own token has no organization limit, so whoever manages it must hold its scopes everywhere. */
  private neededToManage(client: Client): HeldPrivileges {
    return everywhere('client:write', ...this.privileges.expandScope(client.scope));
  }

  private present(client: Client, authority: Authority): ClientDto {
    const { id, former_secret_until: until } = client;
    const manageable = authority.holds(this.neededToManage(client));
    return {
      id,
      client_id: id,
      ...fieldsOf(client),
      scope: this.privileges.expandScope(client.scope).join(' '),
      former_secret_expires_at: until && until > Date.now() ? isoInstant(until) : undefined,
      ...this.links.stored(client, {
        self: `GET /v2/client/${id}`,
        update: manageable && `PUT /v2/client/${id}`,
        rotate_secret: manageable && hasSecret(client) && `POST /v2/client/${id}/secret`,
        delete: manageable && ![caller().clientId, CONSOLE_ID].includes(id) && `DELETE /v2/client/${id}`,
      }),
    };
  }
}

function enrolmentOf(client: Client): Enrolment {
  const { id, name, active, grant_types, scope } = client;
  return { id, name, active, grant_types, scope, gate: restrictionsOf(client) };
}

function fieldsOf(client: Client): Required<Omit<CreateClientDto, 'scope'>> {
  const { name, grant_types, redirect_uris, active, jwks, jwks_uri, launch_uri, rate_limit, read_allowance } = client;
  return {
    name,
    grant_types,
    redirect_uris,
    active,
    token_endpoint_auth_method: methodOf(client),
    jwks,
    jwks_uri,
    certificates: client.certificates ?? [],
    allowed_ips: client.allowed_ips ?? [],
    launch_uri,
    rate_limit,
    read_allowance,
  };
}

function mayLockOut(before: Client, after: Client): boolean {
  const proofs = ['scope', 'token_endpoint_auth_method', 'certificates', 'jwks', 'jwks_uri'] as const;
  return (
    proofs.some((name) => after[name] !== before[name]) ||
    before.grant_types.some((grant) => !after.grant_types.includes(grant)) ||
    (Boolean(after.allowed_ips?.length) && !isInRanges(requestContext().ip, after.allowed_ips ?? []))
  );
}

function unknownSecret(): Partial<Client> {
  return { secret_hash: hashRandomSecret(randomSecret()), former_secret_hash: null, former_secret_until: null };
}
