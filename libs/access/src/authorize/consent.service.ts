import { Injectable } from '@nestjs/common';
import type { InteractionResults } from 'oidc-provider';
import { type ListedResident, ResidentDirectory, Settings, auditContext } from '#platform';
import { AUDIENCE } from '../oauth/oauth.dto.js';
import { ProviderHostService } from '../oauth/provider-host.service.js';
import { asksToRefresh, OFFLINE_ACCESS, ONLINE_ACCESS } from '../privilege/context-scopes.js';
import { TokenRepository } from '../token/token.repository.js';
import type { User } from '../user/user.entity.js';
import type { BrowserStep } from './html.js';
import { isOptional } from './scope-words.js';
import type { SignInFlow } from './sign-in-flow.js';

const SHIFT_SECONDS = 12 * 3600;

/** Ends a sign-in by granting or refusing the app's request. */
@Injectable()
export class ConsentService {
  constructor(
    private readonly host: ProviderHostService,
    private readonly tokens: TokenRepository,
    private readonly directory: ResidentDirectory,
    private readonly settings: Settings,
  ) {}

  /** @param ticked The scopes that the form sent. Only those that the app asked for count. */
  async give(
    flow: SignInFlow,
    user: User,
    ticked: string[],
    resident: ListedResident | undefined,
  ): Promise<BrowserStep> {
    const allowed = flow.scopes.filter((scope) => !isOptional(scope) || ticked.includes(scope));
    const withheld = flow.scopes.filter((scope) => !allowed.includes(scope));
    if (allowed.length === 0) return this.refuse(flow, 'the user allowed no scope');

    const shift = Math.max(SHIFT_SECONDS, this.settings.accessTokenSeconds);
    const expiresIn = lastsAShift(user, allowed) ? shift : undefined;
    const { Grant } = await this.host.provider();
    const grant = Object.assign(new Grant({ accountId: user.id, clientId: flow.client.id }), { expiresIn });
    // The scopes are also added as resource scopes, so that the token response lists all that was granted.
    grant.addOIDCScope(allowed.join(' '));
    grant.addResourceScope(AUDIENCE, allowed.join(' '));
    for (const scope of withheld) {
      grant.rejectOIDCScope(scope);
      grant.rejectResourceScope(AUDIENCE, scope);
    }
    const grantId = await grant.save();
    if (resident) {
      const { encounterId } = flow.launch;
      await this.tokens.setContext(grantId, { residentId: resident.id, patientId: resident.patientId, encounterId });
    }
    if (allowed.includes('fhirUser')) await this.directory.publishPractitioner(user);
    auditContext().detail = `allowed ${allowed.join(' ')}`;
    return finish(flow, { login: { accountId: user.id, ts: flow.progress.signedInAt }, consent: { grantId } });
  }

  refuse(flow: SignInFlow, reason: string): Promise<BrowserStep> {
    auditContext().deny(reason);
    return finish(flow, { error: 'access_denied', error_description: reason });
  }
}

/** Nothing tells this server when the identity provider closes an account, so its users go back there each shift. */
function lastsAShift({ identity_provider }: User, scopes: string[]): boolean {
  return identity_provider !== null || (scopes.includes(ONLINE_ACCESS) && !scopes.includes(OFFLINE_ACCESS));
}

/** Says for how long the app can renew its token. Undefined if it cannot. */
export function staysSignedIn({ client, scopes }: SignInFlow, user: User): string | undefined {
  if (!client.grant_types.includes('refresh_token') || !asksToRefresh(scopes)) return undefined;
  return lastsAShift(user, scopes) ? '12 hours' : 'three months';
}

async function finish({ interaction }: SignInFlow, result: InteractionResults): Promise<BrowserStep> {
  await Object.assign(interaction, { result }).persist();
  return { redirectTo: interaction.returnTo };
}
