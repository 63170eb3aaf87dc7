import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { map, type Observable } from 'rxjs';
import { Page } from '#database';
import { isObject } from '../dto/fields.js';
import { encodeCursor } from '../dto/page-query.js';
import type { StoredDto } from '../dto/representation.js';
import { HttpResponse, type HttpContext, httpContextOf } from '../operation/http-context.js';
import { asJsonLd } from './json-ld.js';
import { JSON_LD_TYPE } from '../operation/operation.decorator.js';
import { PublicUrl } from './public-url.js';
import { negotiate } from '../request/negotiate.js';

/** Turns a handler's result into the response: status, ETag, Location, the next page's link, and JSON-LD on request. */
@Injectable()
export class ResponseInterceptor implements NestInterceptor {
  constructor(private readonly url: PublicUrl) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const http = httpContextOf(context);
    return next.handle().pipe(map((result) => this.present(result, http)));
  }

  private present(result: unknown, { request, reply, operation }: HttpContext): unknown {
    const response = HttpResponse.of(result, operation);
    reply.status(response.status).headers(response.headers);
    if (operation.scopes.length === 0 || operation.produces || response.body === undefined) return response.body;

    let { body } = response;
    if (body instanceof Page) {
      if (body.next) reply.header('link', `<${this.nextPage(request.url, body.next)}>; rel="next"`);
      body = body.items;
    } else if (isObject(body)) {
      const { version, _links } = body as Partial<StoredDto>;
      if (version !== undefined) reply.header('etag', `"${version}"`);
      if (response.status === 201) reply.header('location', _links?.self?.href);
    }
    if (negotiate(request) !== JSON_LD_TYPE) return body;
    reply.type(`${JSON_LD_TYPE}; charset=utf-8`);
    return JSON.stringify(asJsonLd(body, this.url.base));
  }

  private nextPage(requested: string, lastId: string): string {
    const { pathname, searchParams } = new URL(requested, this.url.base);
    searchParams.set('cursor', encodeCursor(lastId));
    return `${this.url.base}${pathname}?${searchParams.toString()}`;
  }
}
