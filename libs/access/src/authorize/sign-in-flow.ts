import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Interaction } from 'oidc-provider';
import type { Client } from '../client/client.entity.js';
import type { Freshness, IdpRequest } from '../idp/oidc-client.js';
import { isPatientScope } from '../privilege/smart-scopes.js';
import type { LaunchContext } from '../token/token.entity.js';
import type { PageContext } from './pages.js';

interface Progress {
  userId?: string;
  signedInAt?: number;
  residentId?: string;
  idp?: IdpRequest;
}

/** One browser's way through the pages for one authorization request. The provider has checked its cookie. */
export class SignInFlow {
  readonly frame: PageContext;
  readonly scopes: string[];
  private readonly tokens: string[];
  readonly launch: LaunchContext & { onlyUserId?: string | null };

  constructor(
    readonly interaction: Interaction,
    readonly client: Client,
    url: string,
    /** The current key comes first. */
    csrfKeys: string[],
  ) {
    const { scope = '', launch = '{}' } = interaction.params as Record<string, string | undefined>;
    this.scopes = scope.split(' ').filter(Boolean);
    this.launch = JSON.parse(launch) as SignInFlow['launch'];
    this.tokens = csrfKeys.map((key) => createHmac('sha256', key).update(interaction.uid).digest('hex'));
    this.frame = { app: client.name, action: url, csrf: String(this.tokens[0]) };
  }

  get progress(): Progress {
    return (this.interaction.lastSubmission ?? {}) as Progress;
  }

  get residentId(): string | undefined {
    return this.launch.residentId ?? this.progress.residentId;
  }

  get needsResident(): boolean {
    return (
      this.residentId === undefined && this.scopes.some((scope) => scope === 'launch/patient' || isPatientScope(scope))
    );
  }

  /** What the app asked about how recently the user has proved who they are. */
  get freshness(): Freshness {
    const { prompt = '', max_age } = this.interaction.params as Record<string, string | undefined>;
    return { prompt: prompt.split(' ').includes('login') ? 'login' : undefined, max_age };
  }

  isGenuine(csrf: string | null): boolean {
    const given = Buffer.from(csrf ?? '');
    return this.tokens.some((token) => given.length === token.length && timingSafeEqual(given, Buffer.from(token)));
  }

  async save(progress: Progress): Promise<void> {
    this.interaction.lastSubmission = { ...progress };
    await this.interaction.persist();
  }
}
