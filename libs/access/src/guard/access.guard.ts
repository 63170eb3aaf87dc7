import { type ExecutionContext, Injectable } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { AuthGuard } from '@nestjs/passport';
import type { FastifyRequest } from 'fastify';
import { clientCertificateOf, httpContextOf } from '#http';
import { type Caller, Forbidden, Settings, Unauthenticated } from '#platform';
import { refusalAt } from '../client/gate.js';
import { RateLimitService } from '../limits/rate-limit.service.js';
import { type Bearer, CallerCacheService } from '../privilege/caller-cache.service.js';

const INVALID = { tokenFault: 'invalid_token' } as const;

/** Guards every route. What a route needs comes from its `@Operation`. */
@Injectable()
export class AccessGuard extends AuthGuard('bearer') {
  constructor(
    private readonly cache: CallerCacheService,
    private readonly limiter: RateLimitService,
    private readonly settings: Settings,
  ) {
    super();
  }

  override async canActivate(context: ExecutionContext): Promise<boolean> {
    const exchange = httpContextOf(context);
    const { request, operation } = exchange;
    if (operation.scopes.length > 0) {
      const { authorization = '' } = request.headers;
      this.admit(request, await this.cache.get(authorization, () => this.holderOf(authorization)));
    }
    if (operation.audit !== 'none') await this.limiter.admit(exchange);
    if (request.context.caller) requireScopes(request, request.context.caller, operation.scopes);
    request.context.audit.isReading = !operation.writes;
    return true;
  }

  override handleRequest<T = Bearer | false>(error: Error | null, bearer: Bearer | false): T {
    if (error) throw error;
    return bearer as T;
  }

  /** Passport would also take a token from the URL, where proxies log it. It is shown the one header alone. */
  private async holderOf(authorization: string): Promise<Bearer | undefined> {
    const shown: { headers: object; user?: Bearer | false } = { headers: { authorization } };
    await super.canActivate(new ExecutionContextHost([shown, {}]));
    return shown.user === false ? undefined : shown.user;
  }

  private admit(request: FastifyRequest, bearer: Bearer | undefined): void {
    const { context } = request;
    if (!bearer || bearer.expiresAt <= Date.now()) {
      const presented = /^bearer /i.test(request.headers.authorization ?? '');
      context.audit.deny(presented ? 'invalid token' : 'no token');
      throw presented
        ? new Unauthenticated('The access token is unknown, expired or revoked.', INVALID)
        : new Unauthenticated('Send a token from POST /oauth/token as "Authorization: Bearer <token>".');
    }
    context.caller = bearer.caller;
    context.audit.detail = bearer.detail ?? null;
    const refusal = refusalAt(bearer.gate, context.ip, () => clientCertificateOf(request, this.settings));
    if (!refusal) return;
    context.audit.deny(refusal);
    throw refusal === 'wrong certificate'
      ? new Unauthenticated('This token must come with the client certificate that it is bound to.', INVALID)
      : new Forbidden(`The client's allowed_ips do not include ${context.ip}.`);
  }
}

function requireScopes({ context }: FastifyRequest, caller: Caller, scopes: string[]): void {
  const missing = scopes.filter((scope) => !caller.may(scope)).join(' ');
  if (!missing) return;
  context.audit.deny(`missing ${missing}`);
  throw new Forbidden(
    `This needs ${missing}, in the token's scope${caller.userId ? " and in the user's roles" : ''}.`,
    { tokenFault: 'insufficient_scope' },
  );
}
