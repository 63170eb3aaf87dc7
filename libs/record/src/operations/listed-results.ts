import { Injectable } from '@nestjs/common';
import { searchset } from '../search/bundles.js';
import type { FhirRequest } from '../search/fhir-request.js';
import { Rights } from '../search/rights/rights.js';
import { Paging } from '../search/paging.js';
import type { Query } from '../search/query.js';
import { countOf, MAX_COUNT, subsetIn } from '../search/result-options.js';
import { ContentRepository } from '../store/content.repository.js';
import { firstPart } from '../store/sized.js';
import { Versioning } from '../store/versioning.js';
import { isLive } from '../store/versions.js';
import { inputOf } from './parameters.js';

/** Pages through the result of an operation that works out all of its keys at once. */
@Injectable()
export class ListedResults {
  constructor(
    private readonly paging: Paging,
    private readonly contents: ContentRepository,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
  ) {}

  async page(request: FhirRequest, list: (query: Query) => Promise<number[]>): Promise<string> {
    const position = await this.paging.resume({ ...request, query: inputOf(request).query });
    const { query, at = 0, keys = await list(query) } = position;
    const count = countOf(query, MAX_COUNT);
    const wanted = keys.slice(at, at + count);
    const rows = await this.rights.permitted((await this.contents.list(wanted, true)).filter(isLive), 's');
    const shown = firstPart(rows);
    const left = rows[shown.length];
    const end = at + (left ? wanted.indexOf(left.resource_key) : count);
    return searchset({
      base: this.versioning.base,
      self: this.paging.link(request, request.query),
      next:
        count > 0 && end < keys.length ? await this.paging.next(request, { ...position, keys, at: end }) : undefined,
      // A saved list has no total, because it may have been made for a caller with wider rights.
      total: position.keys ? undefined : keys.length,
      matches: await this.contents.load(shown),
      subset: subsetIn(query),
    });
  }
}
