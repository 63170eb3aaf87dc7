import { Injectable } from '@nestjs/common';
import { canonicalId } from '#http';
import { Invalid } from '#platform';
import { searchset, type SearchsetParts } from './bundles.js';
import type { FhirRequest } from './fhir-request.js';
import { LinkedFiles } from '../store/linked-files.js';
import { Rights } from './rights/rights.js';
import { ContentRepository } from '../store/content.repository.js';
import type { StoredResource } from '../store/record.entity.js';
import { firstPart, type Sized } from '../store/sized.js';
import { Versioning } from '../store/versioning.js';
import type { Selection } from './conditions.js';
import { Criteria } from './criteria.js';
import { type Criterion, RANK } from './criterion.js';
import { type Include, Includes, MAX_INCLUDES } from './includes.js';
import { Paging, type SearchPosition } from './paging.js';
import { badParameter, listIn, only, parseQuery, type Query, UnknownParameter } from './query.js';
import { choiceOf, countOf, GENERAL_PARAMETERS, subsetIn } from './result-options.js';
import { SearchRepository } from './search.repository.js';
import type { SortKey } from './sort.js';
import { aboutResident } from './term-criteria.js';

const RESULT_PARAMETERS = [...GENERAL_PARAMETERS, '_count', '_sort', '_total', '_summary', '_elements'];
const MAX_SORT_KEYS = 4;
/** How many sorted results have their order fixed at a time. */
const RUN = 2000;

export interface ParsedSearch {
  criteria: Criterion[];
  includes: Include[];
  /** The parameters that were applied, for the self link. */
  used: Query;
  ignored: string[];
}

interface Found {
  /** Up to `_count` rows. The page may have room for fewer. */
  rows: Sized[];
  /** Returns where the next page starts, if any, when this page takes `taken` rows. */
  next(taken: number): SearchPosition | undefined;
  /** The total, if it is known without counting. */
  total?: number;
}

@Injectable()
export class SearchService {
  constructor(
    private readonly repository: SearchRepository,
    private readonly contents: ContentRepository,
    private readonly criteria: Criteria,
    private readonly includes: Includes,
    private readonly paging: Paging,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
    private readonly files: LinkedFiles,
  ) {}

  /** @param patientId Limits the search to that Patient's compartment. */
  async search(type: string, request: FhirRequest, patientId?: string): Promise<string> {
    this.rights.require(type, 's');
    const resumed = await this.paging.resume(request);
    const { criteria, includes, used, ignored } = this.parse(type, resumed.query, request.isLenient);
    const position = { ...resumed, query: used };
    const sort = this.sortOf(type, used);
    const subset = subsetIn(used);
    const count = only(used, '_summary') === 'count' ? 0 : countOf(used);
    const totalWanted = choiceOf(used, '_total', ['none', 'estimate', 'accurate']);

    const selection = await this.repository.plan(
      type,
      patientId ? [aboutResident(canonicalId(patientId)), ...criteria] : [...criteria, ...withoutRetired(type, used)],
    );
    const found: Found =
      count === 0
        ? { rows: [], next: () => undefined }
        : sort.length > 0
          ? await this.sortedPage(selection, sort, count, position)
          : await this.page(selection, count, position);
    const fitting = firstPart(found.rows);
    const { matches, included } =
      includes.length > 0 ? await this.includes.fit(fitting, includes) : { matches: fitting, included: [] };
    const next = found.next(matches.length);
    const mustCount = count === 0 || totalWanted !== undefined;
    const parts: SearchsetParts = {
      base: this.versioning.base,
      self: this.paging.link(request, [...used, ...request.query.filter(([name]) => name === '_cursor')]),
      next: next && (await this.paging.next(request, next)),
      total:
        totalWanted === 'none'
          ? undefined
          : (found.total ?? (mustCount ? await this.repository.count(selection) : undefined)),
      matches: await this.contents.load(matches),
      included: included.length > 0 ? await this.contents.load(included) : [],
      subset,
      ignored,
    };
    await this.files.noteRead([...found.rows, ...(parts.included ?? [])]);
    return searchset(parts);
  }

  /** The matches of a conditional write or reference. Nothing is ignored, as that would widen what is changed. */
  async matching(type: string, query: Query, limit: number): Promise<StoredResource[]> {
    const criteria = this.criteriaOf(type, query);
    if (criteria.length === 0) throw new Invalid(`Name one ${type} by its id, or give search parameters that find it.`);
    return this.repository.loaded(type, [...criteria, ...withoutRetired(type, query)], limit);
  }

  /** Reads criteria strictly: an unknown parameter, or one that shapes the results, is an error. */
  criteriaOf(type: string, query: Query): Criterion[] {
    this.rights.require(type, 's');
    return query.flatMap(([name, value]) =>
      GENERAL_PARAMETERS.includes(name) ? [] : this.criteria.read(type, name, value),
    );
  }

  async matchingAmong(type: string, query: string, keys: number[]): Promise<Sized[]> {
    return this.among(type, this.criteriaOf(type, parseQuery(query)), keys);
  }

  /** Runs the query once, because some limits are found only when the SQL is built. */
  async requireUsable(type: string, query: string): Promise<void> {
    const unusedKeys = Array.from({ length: 100 }, (_, index) => -1 - index);
    await this.matchingAmong(type, query, unusedKeys);
  }

  /** Returns the resources among `keys` that match and that the caller may search. */
  async among(type: string, criteria: Criterion[], keys: number[]): Promise<Sized[]> {
    if (keys.length === 0) return [];
    const start: Criterion = {
      kind: 'column',
      rank: RANK.id,
      where: (row, sql) => `${row}.resource_key IN ${sql.list(keys)}`,
    };
    return this.repository.inKeyOrder({ type, criteria: [start, ...criteria], start }, keys.length);
  }

  parse(type: string, query: Query, isLenient: boolean): ParsedSearch {
    const parsed: ParsedSearch = { criteria: [], includes: [], used: [], ignored: [] };
    for (const [name, value] of query) {
      try {
        // The specification says to ignore an empty value. Its name is still checked.
        if (value === '' && !RESULT_PARAMETERS.includes(name))
          this.criteria.parameter(type, name.replace(/[.:].*/, ''), name);
        if (value === '') continue;
        if (/^_(rev)?include(:|$)/.test(name)) parsed.includes.push(this.includes.read(type, name, value));
        else if (!RESULT_PARAMETERS.includes(name)) parsed.criteria.push(this.criteria.read(type, name, value));
        parsed.used.push([name, value]);
      } catch (error) {
        if (!isLenient || !(error instanceof UnknownParameter)) throw error;
        parsed.ignored.push(name);
      }
    }
    if (parsed.includes.length > MAX_INCLUDES)
      throw badParameter('_include', `may be given at most ${MAX_INCLUDES} times`);
    return parsed;
  }

  private sortOf(type: string, query: Query): SortKey[] {
    const names = listIn(query, '_sort');
    if (names.length > MAX_SORT_KEYS) throw badParameter('_sort', `must have at most ${MAX_SORT_KEYS} keys`);
    return names.map((name) => ({
      parameter: this.criteria.parameter(type, name.replace(/^-/, ''), `_sort=${name}`),
      isDescending: name.startsWith('-'),
    }));
  }

  private async page(selection: Selection, count: number, position: SearchPosition): Promise<Found> {
    const rows = await this.repository.inKeyOrder(selection, count + 1, position.at);
    return {
      rows: rows.slice(0, count),
      total: position.at === undefined && rows.length <= count ? rows.length : undefined,
      next: (taken) => (taken < rows.length ? { ...position, at: rows[taken - 1]?.resource_key } : undefined),
    };
  }

  private async sortedPage(
    selection: Selection,
    sort: SortKey[],
    count: number,
    resumed: SearchPosition,
  ): Promise<Found> {
    const needsRun = !resumed.keys || (resumed.at ?? 0) >= resumed.keys.length;
    const position = needsRun ? await this.nextRun(selection, sort, resumed) : resumed;
    const { keys = [], at = 0, rest, total } = position;
    const wanted = keys.slice(at, at + count);
    // The keys are tested again, as a resource or the caller's rights may have changed since the order was fixed.
    const matches = await this.among(selection.type, selection.criteria, wanted);
    const byKey = new Map(matches.map((row) => [row.resource_key, row]));
    const rows = wanted.flatMap((key) => byKey.get(key) ?? []);
    const next = (taken: number): SearchPosition | undefined => {
      const left = rows[taken];
      const end = at + (left ? wanted.indexOf(left.resource_key) : count);
      return end < keys.length || rest !== undefined ? { ...position, at: end } : undefined;
    };
    return { rows, total, next };
  }

  private async nextRun(
    selection: Selection,
    sort: SortKey[],
    { query, rest }: SearchPosition,
  ): Promise<SearchPosition> {
    const positions = await this.repository.positions(selection, sort, RUN + 1, rest);
    const keys = positions.slice(0, RUN).map((position) => Number(position.at(-1)));
    return positions.length > RUN
      ? { query, keys, rest: positions[RUN - 1] }
      : { query, keys, total: rest ? undefined : keys.length };
  }
}

/** A search leaves retired Patients out, unless it names them or asks what became of them. */
function withoutRetired(type: string, query: Query): Criterion[] {
  if (type !== 'Patient' || query.some(([name]) => /^(_id|link|active)\b/.test(name))) return [];
  return [{ kind: 'column', rank: RANK.never, where: (row, sql) => `${row}.is_read_only = ${sql.value(false)}` }];
}
