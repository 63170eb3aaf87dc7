import { Injectable } from '@nestjs/common';
import { Page } from '#database';
import { isObject } from '../dto/fields.js';
import { encodeCursor } from '../dto/page-query.js';
import type { StoredDto } from '../dto/representation.js';
import { HttpResponse, type HttpContext } from '../operation/http-context.js';
import { asJsonLd } from './json-ld.js';
import { JSON_LD_TYPE } from '../operation/operation.decorator.js';
import type { Next, Step } from '../pipeline.js';
import { PublicUrl } from './public-url.js';
import { negotiate } from '../request/negotiate.js';

/** Gives a handler's result its wire form: status, ETag, Location, the next page's link, and JSON-LD on request. */
@Injectable()
export class ResponseInterceptor implements Step {
  constructor(private readonly url: PublicUrl) {}

  async around({ request, reply, operation }: HttpContext, next: Next): Promise<unknown> {
    const answer = HttpResponse.of(await next(), operation);
    reply.status(answer.status).headers(answer.headers);
    if (operation.scopes.length === 0 || operation.produces || answer.body === undefined) return answer.body;

    let { body } = answer;
    if (body instanceof Page) {
      if (body.next) reply.header('link', `<${this.nextPage(request.url, body.next)}>; rel="next"`);
      body = body.items;
    } else if (isObject(body)) {
      const { version, _links } = body as Partial<StoredDto>;
      if (version !== undefined) reply.header('etag', `"${version}"`);
      if (answer.status === 201) reply.header('location', _links?.self?.href);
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
