import { type ExecutionContext, Injectable, type Type } from '@nestjs/common';
import { NotFound } from '#platform';
import { Uploads } from '../upload/uploads.js';
import { fieldsOf } from '../dto/field.js';
import { isObject } from '../dto/fields.js';
import { writableIn } from '../dto/representation.js';
import type { HttpContext } from '../operation/http-context.js';
import { parseJson, refuseReservedName, USUAL_LIMITS } from './json-body.js';
import { negotiate } from './negotiate.js';
import { JSON_LD_TYPE, JSON_TYPE, type OperationSpec } from '../operation/operation.decorator.js';
import type { Next, Step } from '../pipeline.js';
import { readBody, readRawBody } from './request-body.js';

/** Reads the request. It runs after the guard, so nobody unknown can make the server hold or parse a body. */
@Injectable()
export class RequestInterceptor implements Step {
  constructor(private readonly uploads: Uploads) {}

  async around({ request, operation }: HttpContext, next: Next, context: ExecutionContext): Promise<unknown> {
    // Refused here, before a write is made whose answer the caller would not take.
    if (operation.acceptable) negotiate(request, operation.acceptable, '; fhirVersion=4.0');
    else if (operation.scopes.length > 0 && !operation.produces) negotiate(request);
    if (Object.values(request.params as Record<string, string>).some((part) => part.includes('\0')))
      throw new NotFound('Nothing has a path with NUL in it.');
    Object.keys(request.query as object).forEach(refuseReservedName);
    if (operation.upload) {
      request.body = await this.uploads.receive(request, operation.upload);
    } else if (operation.bytes) {
      request.body = await readRawBody(request, operation.bytes.limit);
    } else if (operation.text) {
      request.body = (await readBody(request, operation.text.types, operation.text.limit)) ?? '';
    } else if (['POST', 'PUT', 'PATCH'].includes(request.method)) {
      const { types = [], ...limits } = operation.json ?? { ...USUAL_LIMITS, types: undefined };
      const patches = request.method === 'PATCH' ? ['application/merge-patch+json'] : [];
      const text = await readBody(request, [JSON_TYPE, JSON_LD_TYPE, ...patches, ...types], limits.bytes);
      // A POST whose fields are all optional needs no body.
      const empty = request.method === 'POST' && operation.audit === 'update' ? {} : undefined;
      request.body = text === undefined ? empty : withoutReadOnly(parseJson(text, limits), operation, context);
    }
    return next();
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
