import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { canonicalId, isId, PublicUrl } from '#http';
import {
  auditContext,
  type DomainError,
  Forbidden,
  Invalid,
  KeyRing,
  requestContext,
  ResidentDirectory,
  Settings,
  TooMany,
} from '#platform';
import { ClientRepository } from '../client/client.repository.js';
import { CONSOLE_ID } from '../client/console-client.js';
import { CallerService } from '../guard/caller.service.js';
import { IdentityProviderService } from '../idp/identity-provider.service.js';
import { LinkedUserService } from '../idp/linked-user.service.js';
import { INTERACTION_PATH } from '../oauth/oauth.dto.js';
import { ProviderHostService } from '../oauth/provider-host.service.js';
import { SignInService } from '../sign-in/sign-in.service.js';
import type { User } from '../user/user.entity.js';
import { UserRepository } from '../user/user.repository.js';
import { ConsentService, staysSignedIn } from './consent.service.js';
import type { BrowserStep } from './html.js';
import { consentPage, pickerPage, signInPage } from './pages.js';
import { SignInFlow } from './sign-in-flow.js';

const MAX_LISTED = 20;
const EXPIRED = 'This sign-in has expired, or was begun in another browser.';

/** Serves the pages on which a user signs in, chooses a resident if the app needs one, and consents. */
@Injectable()
export class InteractionService {
  constructor(
    private readonly host: ProviderHostService,
    private readonly clients: ClientRepository,
    private readonly users: UserRepository,
    private readonly signIn: SignInService,
    private readonly idp: IdentityProviderService,
    private readonly linked: LinkedUserService,
    private readonly callers: CallerService,
    private readonly directory: ResidentDirectory,
    private readonly consent: ConsentService,
    private readonly ring: KeyRing,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
  ) {}

  /** @param query What the identity provider sent back, if the browser comes from there. */
  async show(uid: string, query: URLSearchParams, reply: FastifyReply): Promise<BrowserStep> {
    const flow = await this.loadFlow(uid, reply);
    if (query.has('state')) return this.returnFromIdp(flow, query);
    const user = await this.userOf(flow);
    if (user) return this.step(flow, user, new URLSearchParams());
    return signInPage(flow.frame, this.settings.identityProvider?.name);
  }

  async submit(uid: string, fields: URLSearchParams, reply: FastifyReply): Promise<BrowserStep> {
    const flow = await this.loadFlow(uid, reply);
    if (!flow.isGenuine(fields.get('csrf'))) throw new Forbidden('This form did not come from the sign-in page.');
    if (fields.get('step') === 'deny') return this.consent.refuse(flow, 'the user did not allow it');
    if (fields.get('step') === 'idp') {
      const { request, location } = await this.idp.start(uid, flow.freshness);
      await flow.save({ idp: request });
      return { redirectTo: location };
    }
    const user = fields.has('username') ? undefined : await this.userOf(flow);
    return user ? this.step(flow, user, fields) : this.byPassword(flow, fields);
  }

  private async loadFlow(uid: string, reply: FastifyReply): Promise<SignInFlow> {
    const provider = await this.host.provider();
    const interaction = await provider.interactionDetails(reply.request.raw, reply.raw).catch((error: unknown) => {
      if ((error as Error).name !== 'SessionNotFound') throw error;
    });
    const isOpen = interaction?.uid === uid && !interaction.result;
    const client = isOpen ? await this.clients.find(canonicalId(String(interaction.params.client_id))) : null;
    if (!interaction || !client?.active) throw new Invalid(EXPIRED);
    auditContext().clientId = client.id;
    return new SignInFlow(interaction, client, `${this.url.base}${INTERACTION_PATH}/${uid}`, this.ring.derive('csrf'));
  }

  private async userOf({ progress: { userId } }: SignInFlow): Promise<User | undefined> {
    const user = userId ? await this.users.find(userId) : null;
    return user?.active ? user : undefined;
  }

  private async byPassword(flow: SignInFlow, fields: URLSearchParams): Promise<BrowserStep> {
    const username = fields.get('username')?.trim() ?? '';
    const again = (refusal: DomainError): BrowserStep =>
      signInPage(flow.frame, this.settings.identityProvider?.name, { username, refusal });
    try {
      const user = await this.signIn.user(username, fields.get('password') ?? '');
      if (user) return await this.signedIn(flow, user, 'password');
      auditContext().deny('wrong username or password');
      return again(new Invalid('The username or password is wrong.'));
    } catch (error) {
      if (error instanceof TooMany) return again(error);
      throw error;
    }
  }

  private async returnFromIdp(flow: SignInFlow, query: URLSearchParams): Promise<BrowserStep> {
    const claims = await this.idp.finish(flow.progress.idp, query);
    return this.signedIn(flow, await this.linked.userFor(claims), 'identity provider', claims.auth_time);
  }

  private async signedIn(flow: SignInFlow, { id: userId }: User, how: string, at?: unknown): Promise<BrowserStep> {
    Object.assign(auditContext(), { userId, detail: `signed in by ${how}` });
    if ((flow.launch.onlyUserId ?? userId) !== userId)
      return this.consent.refuse(flow, 'the app was launched for another user');
    const signedInAt = Math.floor(Math.min(typeof at === 'number' ? at : Infinity, Date.now() / 1000));
    await flow.save({ userId, signedInAt });
    return { redirectTo: flow.frame.action };
  }

  private async step(flow: SignInFlow, user: User, fields: URLSearchParams): Promise<BrowserStep> {
    const context = requestContext();
    context.caller = await this.callers.signingIn(flow.client, user.id);
    auditContext().isReading = true;
    const asUser = <T>(work: () => Promise<T>): Promise<T> => context.withScopes(['resident:read'], work);

    const chosen = flow.launch.residentId ?? fields.get('resident') ?? flow.residentId;
    const resident = isId(chosen) ? await asUser(() => this.directory.find(chosen)) : undefined;
    if (chosen !== undefined && !resident) return this.consent.refuse(flow, 'the user may not see that resident');
    if (resident && flow.needsResident) {
      await flow.save({ ...flow.progress, residentId: resident.id });
      return { redirectTo: flow.frame.action };
    }
    if (flow.needsResident) {
      const text = fields.get('find')?.slice(0, 100).replaceAll('\0', '').trim() ?? '';
      const found = await asUser(() => this.directory.search(text, MAX_LISTED + 1));
      const listed = found.slice(0, MAX_LISTED);
      auditContext().concerns(...listed.map(({ id }) => id));
      return pickerPage(flow.frame, text, listed, found.length > MAX_LISTED);
    }
    // A form from a stale picker must not change the resident that the consent page shows.
    if (fields.has('resident')) return { redirectTo: flow.frame.action };
    // The console is part of this server, so it needs no consent page.
    if (flow.client.id === CONSOLE_ID) return this.consent.give(flow, user, flow.scopes, resident);
    if (fields.get('step') === 'allow') return this.consent.give(flow, user, fields.getAll('scope'), resident);
    return consentPage(flow.frame, user.username, flow.scopes, staysSignedIn(flow, user), resident);
  }
}
