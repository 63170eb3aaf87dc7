import { type AccountClaims, type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import type { LaunchService } from '../launch/launch.service.js';
import { asksToRefresh, OFFLINE_ACCESS, ONLINE_ACCESS } from '../privilege/context-scopes.js';
import type { User } from '../user/user.entity.js';
import type { UserRepository } from '../user/user.repository.js';
import { INTERACTION_PATH } from './oauth.dto.js';

export interface BrowserParts {
  issuer: string;
  cookieKeys: string[];
  users: UserRepository;
  launches: LaunchService;
}

/** The provider's settings for the authorization code grant, OpenID Connect and SMART's launches. */
export function browserConfiguration({ issuer, cookieKeys, users, launches }: BrowserParts): Configuration {
  return {
    responseTypes: ['code'],
    pkce: { methods: ['S256'], required: () => true },
    allowOmittingSingleRegisteredRedirectUri: false,
    cookies: { keys: cookieKeys, short: { httpOnly: true, sameSite: 'lax', signed: true } },
    interactions: { url: (_context, { uid }) => `${issuer}${INTERACTION_PATH}/${uid}` },
    expiresWithSession: () => false,
    conformIdTokenClaims: false,
    claims: {
      openid: ['sub'],
      profile: ['name', 'given_name', 'family_name', 'preferred_username'],
      email: ['email'],
      fhirUser: ['fhirUser'],
    },
    issueRefreshToken({ oidc }, client, { scopes }): boolean {
      const withheld = oidc.entities.Grant?.rejected?.openid?.scope?.split(' ') ?? [];
      const wasRefused = [OFFLINE_ACCESS, ONLINE_ACCESS].some((name) => withheld.includes(name));
      const isKept = scopes.has(OFFLINE_ACCESS) || scopes.has(ONLINE_ACCESS);
      return client.grantTypeAllowed('refresh_token') && (wasRefused ? isKept : asksToRefresh([...scopes]));
    },
    extraParams: {
      aud(_context, aud): void {
        if (aud !== undefined && ![issuer, `${issuer}/fhir`].includes(aud.replace(/\/$/, '')))
          throw new errors.InvalidRequest(`aud must be ${issuer}/fhir`);
      },
      launch: (context, launch) => redeemLaunch(context, launch, launches),
    },
    async findAccount(_context, id) {
      const user = await users.find(id);
      return user?.active ? { accountId: id, claims: () => claimsOf(user, issuer) } : undefined;
    },
    renderError(context, error): void {
      context.body = error;
    },
  };
}

/** The parameter is replaced by what it stands for, which the provider then keeps with the request. */
async function redeemLaunch(
  { oidc }: KoaContextWithOIDC,
  launch: string | undefined,
  launches: LaunchService,
): Promise<void> {
  const { params = {}, client } = oidc;
  if (launch === undefined) {
    if (String(params.scope).split(' ').includes('launch'))
      throw new errors.InvalidRequest('the scope launch needs the parameter launch');
    return;
  }
  const redeemed = await launches.redeem(launch, String(client?.clientId));
  if (!redeemed) throw new errors.InvalidRequest("launch is unknown, expired, used already or another app's");
  params.launch = JSON.stringify({ ...redeemed.payload.context, onlyUserId: redeemed.user_id });
}

function claimsOf({ id, username, firstname, lastname, email }: User, issuer: string): AccountClaims {
  return {
    sub: id,
    name: [firstname, lastname].filter(Boolean).join(' ') || username,
    given_name: firstname ?? undefined,
    family_name: lastname ?? undefined,
    preferred_username: username,
    email: email ?? undefined,
    fhirUser: `${issuer}/fhir/Practitioner/${id}`,
  };
}
