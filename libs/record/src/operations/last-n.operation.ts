import { Injectable } from '@nestjs/common';
import type { Parameter } from '#fhir';
import { Invalid } from '#platform';
import type { FhirRequest } from '../search/fhir-request.js';
import { Rights } from '../search/rights/rights.js';
import { Criteria } from '../search/criteria.js';
import { badParameter, type Query, wholeNumber, withoutParameter } from '../search/query.js';
import { SearchRepository } from '../search/search.repository.js';
import { SearchService } from '../search/search.service.js';
import { inSlots } from '../search/term-criteria.js';
import { ListedResults } from './listed-results.js';

const MAX_OBSERVATIONS = 100_000;

/** `Observation/$lastn`: the newest of each code. */
@Injectable()
export class LastNOperation {
  constructor(
    private readonly searches: SearchService,
    private readonly repository: SearchRepository,
    private readonly criteria: Criteria,
    private readonly results: ListedResults,
    private readonly rights: Rights,
  ) {}

  run(request: FhirRequest): Promise<string> {
    this.rights.require('Observation', 's');
    return this.results.page(request, (query) => this.list(query, request.isLenient));
  }

  private async list(query: Query, isLenient: boolean): Promise<number[]> {
    const max = wholeNumber(query, 'max', 1, 1000) ?? 1;
    const { criteria, includes, used } = this.searches.parse('Observation', withoutParameter(query, 'max'), isLenient);
    if (!this.rights.onlyResident('Observation') && !used.some(([name]) => /^(patient|subject)\b/.test(name)))
      throw badParameter('patient', 'or subject is required');
    if (includes.length > 0 || used.some(([name]) => name === '_sort'))
      throw new Invalid('$lastn takes no _include or _sort.');

    const parameter = (code: string): Parameter => this.criteria.parameter('Observation', code, code);
    const selection = await this.repository.plan('Observation', criteria);
    const byDate = { parameter: parameter('date'), isDescending: true };
    const newestFirst = await this.repository.positions(selection, [byDate], MAX_OBSERVATIONS + 1);
    if (newestFirst.length > MAX_OBSERVATIONS)
      throw new Invalid(`Over ${MAX_OBSERVATIONS} Observations match. Add a code or a date.`);

    const keys = newestFirst.map(([, key]) => Number(key));
    const codings = await this.repository.termsOf(keys, inSlots(parameter('code'), 'token'));
    const coded = new Set(codings.map(({ resource_key }) => resource_key));
    const uncoded = keys.filter((key) => !coded.has(key));
    const texts = await this.repository.termsOf(uncoded, inSlots(parameter('code'), 'label'));
    const groupOf = groupsByCode([
      ...codings.map(({ resource_key, term, qualifier }): [number, string] => [resource_key, `${qualifier} ${term}`]),
      ...texts.map(({ resource_key, term }): [number, string] => [resource_key, `text ${term}`]),
    ]);

    const groups = new Map<unknown, { keys: number[]; lastTime: unknown }>();
    for (const [time, key] of newestFirst) {
      const group = groups.get(groupOf(Number(key))) ?? { keys: [], lastTime: undefined };
      groups.set(groupOf(Number(key)), group);
      // Observations that tie with the last one are all returned, as the specification asks.
      if (group.keys.length >= max && time !== group.lastTime) continue;
      group.keys.push(Number(key));
      group.lastTime = time;
    }
    return [...groups.values()].flatMap((group) => group.keys);
  }
}

/** Observations that share a coding, directly or through a third's translations, are one group. */
function groupsByCode(codes: [key: number, code: string][]): (key: number) => unknown {
  const parents = new Map<unknown, unknown>();
  const rootOf = (node: unknown): unknown => {
    let root = node;
    while (parents.has(root)) root = parents.get(root);
    if (root !== node) parents.set(node, root);
    return root;
  };
  for (const [key, code] of codes) if (rootOf(key) !== rootOf(code)) parents.set(rootOf(key), rootOf(code));
  return rootOf;
}
