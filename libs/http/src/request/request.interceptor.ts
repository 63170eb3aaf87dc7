import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor, type Type } from '@nestjs/common';
import type { Observable } from 'rxjs';
import { NotFound } from '#platform';
import { Uploads } from '../upload/uploads.js';
import { fieldsOf } from '../dto/field.js';
import { isObject } from '../dto/fields.js';
import { writableIn } from '../dto/representation.js';
import { type HttpContext, httpContextOf } from '../operation/http-context.js';
import { parseJson, refuseReservedName, USUAL_LIMITS } from './json-body.js';
import { negotiate } from './negotiate.js';
import { JSON_LD_TYPE, JSON_TYPE, type OperationSpec } from '../operation/operation.decorator.js';
import { readBody, readRawBody } from './request-body.js';

const METHODS_WITH_BODY = ['POST', 'PUT', 'PATCH'];

/** Reads the body. It runs after the guard, so an unauthenticated client cannot make the server buffer or parse one. */
@Injectable()
export class RequestInterceptor implements NestInterceptor {
  constructor(private readonly uploads: Uploads) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> | Promise<Observable<unknown>> {
    const http = httpContextOf(context);
    const { request, operation } = http;
    // `Accept` is checked first, so that no write is made whose response the client would not accept.
    if (operation.acceptable) negotiate(request, operation.acceptable, '; fhirVersion=4.0');
    else if (operation.scopes.length > 0 && !operation.produces) negotiate(request);
    if (Object.values(request.params as Record<string, string>).some((part) => part.includes('\0')))
      throw new NotFound('Nothing has a path with NUL in it.');
    Object.keys(request.query as object).forEach(refuseReservedName);
    if (!METHODS_WITH_BODY.includes(request.method)) return next.handle();
    return this.bodyOf(http, context).then((body) => {
      request.body = body;
      return next.handle();
    });
  }

  private async bodyOf({ request, operation }: HttpContext, context: ExecutionContext): Promise<unknown> {
    if (operation.upload) return this.uploads.receive(request, operation.upload);
    if (operation.bytes) return readRawBody(request, operation.bytes.limit);
    if (operation.text) return (await readBody(request, operation.text.types, operation.text.limit)) ?? '';

    const { types = [], ...limits } = operation.json ?? { ...USUAL_LIMITS, types: undefined };
    const patches = request.method === 'PATCH' ? ['application/merge-patch+json'] : [];
    const text = await readBody(request, [JSON_TYPE, JSON_LD_TYPE, ...patches, ...types], limits.bytes);
    if (text !== undefined) return withoutReadOnly(parseJson(text, limits), operation, context);
    // A POST whose fields are all optional needs no body.
    return request.method === 'POST' && operation.audit === 'update' ? {} : undefined;
  }
}

function withoutReadOnly(
  body: unknown,
  { returns, writes, strictBody }: OperationSpec,
  context: ExecutionContext,
): unknown {
  if (!isObject(body) || !returns || !writes || strictBody) return body;
  const parameters = Reflect.getMetadata(
    'design:paramtypes',
    context.getClass().prototype as object,
    context.getHandler().name,
  ) as Type[];
  return parameters.some((type) => fieldsOf(type).size > 0) ? writableIn(body, returns, ...parameters) : body;
}
