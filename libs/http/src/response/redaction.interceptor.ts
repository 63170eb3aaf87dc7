import { isDeepStrictEqual } from 'node:util';
import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { mergeMap, type Observable } from 'rxjs';
import { caller, OrganizationLimits, auditContext } from '#platform';
import { isObject } from '../dto/fields.js';
import type { StoredDto } from '../dto/representation.js';
import { HttpResponse, type HttpContext, httpContextOf } from '../operation/http-context.js';

const ALWAYS_SHOWN = ['id', 'version', 'created_at', 'updated_at'];

/** A write responds with the stored resource. A caller who may not read it gets only its id and what they sent. */
@Injectable()
export class RedactionInterceptor implements NestInterceptor {
  constructor(private readonly limits: OrganizationLimits) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const http = httpContextOf(context);
    const { request, operation } = http;
    const [scope] = operation.scopes;
    const applies = operation.writes && scope?.endsWith(':write') && request.routeOptions.url?.startsWith('/v2/');
    if (!applies || caller().mayEverywhere(`${operation.resource}:read`)) return next.handle();
    return next.handle().pipe(mergeMap((result) => this.redacted(result, http)));
  }

  private async redacted(result: unknown, { request, operation }: HttpContext): Promise<HttpResponse> {
    const response = HttpResponse.of(result, operation);
    const { status, body, headers } = response;
    const isAllSent = status === 201 && !request.routeOptions.url?.includes(':') && !operation.copiesStored;
    if (isAllSent || !isObject(body) || !('version' in body) || (await this.mayRead(operation.resource)))
      return response;

    const sent = isObject(request.body) ? request.body : {};
    const shown = Object.entries(body).filter(
      ([name, value]) =>
        ALWAYS_SHOWN.includes(name) || operation.secrets.includes(name) || isDeepStrictEqual(value, sent[name]),
    );
    // The other links would reveal the resource's state.
    const { self } = body._links as StoredDto['_links'];
    return new HttpResponse(status, { ...Object.fromEntries(shown), redacted: true, _links: { self } }, headers);
  }

  /** Organizations are compared before residents, because the write may have ended the resident's case. */
  private async mayRead(resource: string): Promise<boolean> {
    const scope = `${resource}:read`;
    if (!caller().may(scope)) return false;
    const written = caller().reach(`${resource}:write`);
    if (written !== 'everywhere' && written.every(await this.limits.coverage(caller().reach(scope)))) return true;
    const residents = [...auditContext().residentIds];
    return residents.length > 0 && (await this.limits.residentsWithin(scope, residents)).size === residents.length;
  }
}
