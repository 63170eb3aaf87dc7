import { Injectable } from '@nestjs/common';
import { Gone } from '#platform';
import type { FhirRequest } from './fhir-request.js';
import { Versioning } from '../store/versioning.js';
import { badCursor, formatQuery, only, type Query, withoutParameter } from './query.js';
import type { SearchState } from './saved-search.entity.js';
import { SavedSearchRepository } from './saved-search.repository.js';

const MAX_LINKED_QUERY = 1500;

/** The position in a search. `at` is the last key returned or, with `keys`, the number of keys returned. */
export interface SearchPosition extends SearchState {
  at?: number;
  savedAs?: string;
}

@Injectable()
export class Paging {
  constructor(
    private readonly saved: SavedSearchRepository,
    private readonly versioning: Versioning,
  ) {}

  async resume({ path, query }: FhirRequest): Promise<SearchPosition> {
    const cursor = only(query, '_cursor');
    const given = withoutParameter(query, '_cursor');
    if (cursor === undefined) return { query: given };
    const [, savedAs, at] = /^(?:([0-9a-f]{48})\.)?([0-9a-z]{1,11})$/.exec(cursor) ?? [];
    const position = { at: Number.parseInt(at ?? '', 36), savedAs };
    if (!Number.isSafeInteger(position.at)) throw badCursor();
    if (!savedAs) return { query: given, ...position };
    const state = await this.saved.find(path, savedAs);
    if (!state) throw new Gone('This search has expired: its next links last an hour. Search again.');
    return { ...state, ...position };
  }

  link({ path }: FhirRequest, query: Query): string {
    return `${this.versioning.base}/${path}${query.length > 0 ? `?${formatQuery(query)}` : ''}`;
  }

  /** A search that was POSTed, or is long, stays out of the link. */
  async next(request: FhirRequest, { at = 0, savedAs, ...state }: SearchPosition): Promise<string> {
    const fitsInLink =
      !savedAs && !state.keys && request.method === 'GET' && formatQuery(state.query).length <= MAX_LINKED_QUERY;
    if (fitsInLink) return this.link(request, [...state.query, ['_cursor', at.toString(36)]]);
    const id = savedAs ?? (await this.saved.save(request.path, state));
    return this.link(request, [['_cursor', `${id}.${at.toString(36)}`]]);
  }
}
