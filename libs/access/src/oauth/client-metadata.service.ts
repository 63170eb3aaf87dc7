import type { JsonWebKey, X509Certificate } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { AdapterPayload } from 'oidc-provider';
import { canonicalId, isId, PublicUrl } from '#http';
import { type RequestContext, requestContext, auditContext } from '#platform';
import { hasSecret, methodOf } from '../client/client-rules.js';
import type { Client } from '../client/client.entity.js';
import { ClientRepository } from '../client/client.repository.js';
import { redirectsOf } from '../client/console-client.js';
import { certificatesOf, restrictionsOf, refusalAt } from '../client/client-restrictions.js';
import type { Jwks } from '../client/public-keys.js';
import { PrivilegeService } from '../privilege/privilege.service.js';
import { ClientKeyService } from './client-key.service.js';

/** The provider requires a redirect URI but applies its own rules to it, so `registered_uris` holds the real ones. */
const PLACEHOLDER_URI = 'https://redirect.invalid/';

/** A request in which a client authenticates, as opposed to one from a browser. */
interface BackChannel {
  certificate: X509Certificate | undefined;
  refusal?: string;
}

/** Maps enrolled clients to oidc-provider's client metadata. */
@Injectable()
export class ClientMetadataService {
  readonly backChannels = new WeakMap<RequestContext, BackChannel>();

  constructor(
    private readonly clients: ClientRepository,
    private readonly privileges: PrivilegeService,
    private readonly published: ClientKeyService,
    private readonly url: PublicUrl,
  ) {}

  async find(id: string): Promise<AdapterPayload | undefined> {
    const client = isId(id) ? await this.clients.find(canonicalId(id)) : null;
    // Introspection also looks up the token's client, which is not the one calling.
    auditContext().clientId ??= client?.id ?? null;
    if (!client?.active) return undefined;
    const channel = client.id === auditContext().clientId ? this.backChannels.get(requestContext()) : undefined;
    if (channel) channel.refusal = refusalAt(restrictionsOf(client), requestContext().ip, () => channel.certificate);
    if (channel?.refusal) return undefined;

    const signsIn = client.grant_types.includes('authorization_code');
    return {
      client_id: client.id,
      client_secret: hasSecret(client) ? client.secret_hash : undefined,
      former_secret: (client.former_secret_until ?? 0) > Date.now() ? client.former_secret_hash : undefined,
      token_endpoint_auth_method: methodOf(client),
      jwks: await this.keysOf(client, channel !== undefined),
      tls_client_certificate_bound_access_tokens: Boolean(client.certificates?.length),
      grant_types: client.grant_types,
      response_types: signsIn ? ['code'] : [],
      redirect_uris: signsIn ? [PLACEHOLDER_URI] : [],
      registered_uris: signsIn ? redirectsOf(client, this.url.base) : [],
      enrolled_scope: this.privileges.expandScope(client.scope),
    };
  }

  private async keysOf(client: Client, isAuthenticating: boolean): Promise<Jwks | undefined> {
    if (methodOf(client) === 'self_signed_tls_client_auth') return { keys: certificatesOf(client).map(jwkOf) };
    if (!client.jwks_uri) return client.jwks ?? undefined;
    return isAuthenticating ? this.published.of(client.id, client.jwks_uri) : { keys: [] };
  }
}

function jwkOf({ publicKey, raw }: X509Certificate): JsonWebKey {
  return { ...publicKey.export({ format: 'jwk' }), x5c: [raw.toString('base64')] };
}
