import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { from, lastValueFrom, type Observable } from 'rxjs';
import {
  auditContext,
  caller,
  Forbidden,
  Invalid,
  isKeptUnder,
  OrganizationLimits,
  requestContext,
  sha256,
  Unprocessable,
} from '#platform';
import { isObject } from '../dto/fields.js';
import { HttpResponse, type HttpContext, httpContextOf } from '../operation/http-context.js';
import { ReplayRepository } from './replay.repository.js';

const KEPT_MILLISECONDS = 24 * 3600 * 1000;
const MAX_KEY_LENGTH = 200;

/** Makes a retried POST harmless. It runs in the write's transaction, so the response is kept only if that commits. */
@Injectable()
export class IdempotencyInterceptor implements NestInterceptor {
  constructor(
    private readonly replays: ReplayRepository,
    private readonly limits: OrganizationLimits,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const http = httpContextOf(context);
    const { request, operation } = http;
    const key = request.headers['idempotency-key'];
    const applies = request.method === 'POST' && operation.writes && operation.scopes.length > 0;
    return applies && typeof key === 'string' ? from(this.once(key, http, next)) : next.handle();
  }

  private async once(key: string, { request, operation }: HttpContext, next: CallHandler): Promise<HttpResponse> {
    if (key === '' || key.length > MAX_KEY_LENGTH) {
      throw Invalid.field('Idempotency-Key', `must have from 1 to ${MAX_KEY_LENGTH} characters`);
    }
    const id = sha256(JSON.stringify([caller().clientId, caller().userId, key]));
    const requestHash = sha256(JSON.stringify([request.url, without(operation.secrets, request.body)], sortedKeys));
    const grant = sha256(JSON.stringify(caller().storedGrant));

    const earlier = await this.replays.findLocked(id);
    if (earlier) {
      if (earlier.request_hash !== requestHash) {
        throw new Unprocessable('This Idempotency-Key was used for another request. Use a new key for each.');
      }
      if (earlier.answer.grant !== grant) {
        throw new Unprocessable('This Idempotency-Key was used with a token of other scopes, or for another patient.');
      }
      auditContext().concerns(...earlier.answer.residentIds);
      await this.requireStillReached(earlier.answer.residentIds);
      auditContext().detail = 'idempotent replay';
      return new HttpResponse(earlier.answer.status, earlier.answer.body, {
        ...earlier.answer.headers,
        'idempotent-replayed': 'true',
      });
    }

    const response = HttpResponse.of(await lastValueFrom(next.handle()), operation);
    await this.replays.insert({
      id,
      request_hash: requestHash,
      answer: {
        status: response.status,
        headers: response.headers,
        body: without(operation.secrets, response.body),
        grant,
        residentIds: [...auditContext().residentIds],
      },
      expires_at: Date.now() + KEPT_MILLISECONDS,
    });
    return response;
  }

  private async requireStillReached(residentIds: string[]): Promise<void> {
    for (const scope of requestContext().scopes) {
      const reached = await (isKeptUnder(scope)
        ? this.limits.residentsKnown(scope, residentIds)
        : this.limits.residentsWithin(scope, residentIds));
      if (reached.size === residentIds.length) continue;
      throw new Forbidden(
        'This request was carried out earlier, but its resident is no longer within your organizations.',
      );
    }
  }
}

function without(fields: string[], body: unknown): unknown {
  return isObject(body) ? Object.fromEntries(Object.entries(body).filter(([name]) => !fields.includes(name))) : body;
}

/** A client may serialize the same body in another order when it retries. */
function sortedKeys(_: string, value: unknown): unknown {
  return isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}
