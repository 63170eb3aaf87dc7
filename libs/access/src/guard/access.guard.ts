import { type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import type { FastifyRequest } from 'fastify';
import { clientCertificateOf, httpContextOf, OPERATION, type OperationSpec } from '#http';
import { type Caller, Forbidden, Settings, Unauthenticated } from '#platform';
import { refusalAt } from '../client/client-restrictions.js';
import { RateLimitService } from '../limits/rate-limit.service.js';
import type { Bearer } from '../privilege/caller-cache.service.js';

const INVALID = { tokenFault: 'invalid_token' } as const;

/** Guards every route. What a route needs comes from its `@Operation`. */
@Injectable()
export class AccessGuard extends AuthGuard('bearer') {
  constructor(
    private readonly reflector: Reflector,
    private readonly limiter: RateLimitService,
    private readonly settings: Settings,
  ) {
    super();
  }

  override async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    request.operation = this.reflector.get<OperationSpec | undefined>(OPERATION, context.getHandler());
    const http = httpContextOf(context);
    const { scopes, audit, writes } = http.operation;
    request.context.scopes = scopes;

    if (scopes.length > 0) await super.canActivate(context);
    if (audit !== 'none') await this.limiter.admit(http);
    if (request.context.caller) requireScopes(request, request.context.caller, scopes);
    request.context.audit.isReading = !writes;
    return true;
  }

  override handleRequest<T>(error: Error | null, bearer: Bearer | false, _info: unknown, context: ExecutionContext): T {
    if (error) throw error;
    this.admit(httpContextOf(context).request, bearer);
    return bearer as T;
  }

  private admit(request: FastifyRequest, bearer: Bearer | false): void {
    const { context } = request;
    if (!bearer || bearer.expiresAt <= Date.now()) {
      // Passport refuses a token in the header if the URL has one too.
      const isInUrl = 'access_token' in (request.query as object);
      const presented = !isInUrl && /^bearer /i.test(request.headers.authorization ?? '');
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
