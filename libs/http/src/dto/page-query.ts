import { applyDecorators, type Type } from '@nestjs/common';
import type { PageRequest } from '#database';
import { isId } from '../request/ids.js';
import { Field } from './field.js';
import { Canonical, Integer } from './fields.js';

const MARK = 'after:';

export function encodeCursor(id: string): string {
  return Buffer.from(MARK + id).toString('base64url');
}

function decodeCursor(cursor: unknown): unknown {
  const text = typeof cursor === 'string' ? Buffer.from(cursor, 'base64url').toString() : '';
  return text.startsWith(MARK) && text.slice(MARK.length);
}

const Cursor = (): PropertyDecorator =>
  applyDecorators(
    Canonical(decodeCursor),
    Field({ optional: true, description: 'Opaque. Follow the `Link: rel="next"` header.' }, { type: String }, (id) =>
      isId(id) ? undefined : 'must come unchanged from a Link header',
    ),
  );

/** Adds `limit` and `cursor` to a query DTO. */
export function Paged<Criteria extends object>(criteria: Type<Criteria>): Type<Criteria & PageRequest> {
  class PagedQuery extends (criteria as Type<object>) implements PageRequest {
    @Integer({ min: 1, max: 1000, default: 50, optional: true, description: 'The most items in one page.' })
    limit = 50;

    @Cursor()
    cursor?: string;
  }
  return PagedQuery as Type<object> as Type<Criteria & PageRequest>;
}

class NoCriteria {}

export class PageQuery extends Paged(NoCriteria) {}
