import { createParamDecorator, type ExecutionContext, Param } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { ExpectedVersions } from '#database';
import { Invalid, NotFound } from '#platform';
import { httpContextOf } from '../operation/http-context.js';
import { canonicalId, isId } from './ids.js';

/** Reads an id from the path. A malformed id gets 404 without a database query. */
export function IdParam(name = 'id'): ParameterDecorator {
  return Param(name, {
    transform(value: unknown): string {
      if (!isId(value)) throw new NotFound(`The ${name} in the path is not an id: use the one that the server gave.`);
      return canonicalId(value);
    },
  });
}

/** Documents the header that a parameter is read from. */
const fromHeader =
  (name: string, description: string): ParameterDecorator =>
  (target, key): void => {
    if (key === undefined) return;
    ApiHeader({ name, required: false, description })(target, key, Object.getOwnPropertyDescriptor(target, key) ?? {});
  };

export const IfMatch = createParamDecorator(
  (_: unknown, context: ExecutionContext) => expectedVersions(httpContextOf(context).request.headers['if-match']),
  [
    fromHeader(
      'If-Match',
      'The `ETag` that you read, such as `"1"`. If the resource has changed since, the answer is 412.',
    ),
  ],
);

export const PrefersAsync = createParamDecorator(
  (_: unknown, context: ExecutionContext) =>
    /\brespond-async\b/i.test(String(httpContextOf(context).request.headers.prefer)),
  [fromHeader('Prefer', 'With `respond-async`, the answer is 202 at once.')],
);

/** Weak and unquoted tags are accepted too: proxies weaken tags when they compress, and people drop the quotes. */
export function expectedVersions(header: string | undefined): ExpectedVersions {
  if (header === undefined || header.trim() === '*') return undefined;
  return header.split(',').map((tag) => {
    const match = /^(?:W\/)?"([^"]*)"$|^(\d+)$/.exec(tag.trim());
    if (!match) throw Invalid.field('If-Match', 'must be an ETag, such as "1"');
    const version = match[1] ?? match[2] ?? '';
    return /^\d+$/.test(version) ? Number(version) : Number.NaN;
  });
}
