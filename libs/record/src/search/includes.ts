import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { isResourceType, localReference, type Parameter } from '#fhir';
import { type DomainError, Invalid } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { Rights } from './rights/rights.js';
import { bytesIn, PAGE_BYTES, type Sized } from '../store/sized.js';
import { typeOf } from '../store/versions.js';
import { Criteria } from './criteria.js';
import { type Criterion, RANK } from './criterion.js';
import { badParameter } from './query.js';
import { SearchRepository } from './search.repository.js';
import { anyOf } from '../store/sql.js';
import { linkOf, referencesTo } from './term-criteria.js';

export const MAX_INCLUDES = 20;
const MAX_INCLUDED = 5000;
const MAX_ROUNDS = 20;
/** A match and its includes cannot be split over pages. */
const MAX_MEGABYTES_OF_A_MATCH = 64;

export interface Include {
  isReverse: boolean;
  iterates: boolean;
  source: string;
  parameters: Parameter[];
  target: string | undefined;
}

/** `_include` and `_revinclude`. Each step is a search, so what the caller may not search is left out. */
@Injectable()
export class Includes {
  constructor(
    private readonly criteria: Criteria,
    private readonly catalogue: Catalogue,
    private readonly search: SearchRepository,
    private readonly rights: Rights,
  ) {}

  read(type: string, name: string, value: string): Include {
    const [, reverse, modifier] = /^_(rev)?include(?::(.*))?$/.exec(name) ?? [];
    if (modifier !== undefined && modifier !== 'iterate' && modifier !== 'recurse')
      throw badParameter(name, 'takes only the modifier iterate');
    const [source = '', code, target, extra] = (value === '*' && !reverse ? `${type}:*` : value).split(':');
    if (!isResourceType(source) || !code || extra !== undefined || (target !== undefined && !isResourceType(target))) {
      throw badParameter(name, 'must be Type:parameter or Type:parameter:TargetType');
    }
    if (!reverse && !modifier && source !== type)
      throw badParameter(name, `must start with ${type}, or have the modifier iterate`);
    const all = [...this.catalogue.parameters.of(source).values()].filter(({ kind }) => kind === 'reference');
    const parameters =
      code === '*' && source !== 'AuditEvent'
        ? all
        : [this.criteria.referenceParameter(source, code, `${name}=${value}`)];
    return { isReverse: reverse !== undefined, iterates: modifier !== undefined, source, parameters, target };
  }

  /** As many of the first matches as fit in a page together with their includes. */
  async fit(matches: Sized[], includes: Include[]): Promise<{ matches: Sized[]; included: Sized[] }> {
    const included = await this.gather(matches, includes);
    const bytes = bytesIn(matches) + bytesIn(included);
    if (bytes > PAGE_BYTES && matches.length > 1) return this.fit(matches.slice(0, matches.length >> 1), includes);
    if (bytes > MAX_MEGABYTES_OF_A_MATCH * 2 ** 20)
      throw new Invalid(
        `One match and its includes come to more than ${MAX_MEGABYTES_OF_A_MATCH} MB. Search for them separately.`,
      );
    return { matches, included };
  }

  private async gather(matches: Sized[], includes: Include[]): Promise<Sized[]> {
    const seen = new Map(matches.map((row) => [row.reference, row]));
    let frontier = matches;
    for (let round = 0; frontier.length > 0; round++) {
      if (round > MAX_ROUNDS) throw tooMany(`go on for more than ${MAX_ROUNDS} steps`);
      const before = seen.size;
      for (const include of includes.filter(({ iterates }) => iterates || round === 0)) {
        const searches = include.isReverse ? this.referring(frontier, include) : await this.referred(frontier, include);
        for (const [type, criterion] of searches) {
          if (!this.rights.may(type, 's')) continue;
          const selection = { type, criteria: [criterion], start: criterion };
          for (const row of await this.search.inKeyOrder(selection, MAX_INCLUDED + matches.length + 1)) {
            if (!seen.has(row.reference)) seen.set(row.reference, row);
          }
          if (seen.size - matches.length > MAX_INCLUDED) throw tooMany(`come to more than ${MAX_INCLUDED} resources`);
        }
      }
      frontier = [...seen.values()].slice(before);
    }
    return [...seen.values()].slice(matches.length);
  }

  private referring(rows: Sized[], { source, parameters, target }: Include): [string, Criterion][] {
    const references = rows.filter(({ type }) => !target || type === target).map(({ reference }) => reference);
    return parameters.flatMap((parameter) =>
      chunks(references, 500).map((part): [string, Criterion] => [source, referencesTo(parameter, part)]),
    );
  }

  private async referred(rows: Sized[], { source, parameters, target }: Include): Promise<[string, Criterion][]> {
    const keys = rows.filter(({ type }) => type === source).map(({ resource_key }) => resource_key);
    const links = await this.search.termsOf(keys, (row, sql) =>
      anyOf(parameters.map((parameter) => linkOf(parameter, target)(row, sql))),
    );
    const references = [...new Set(links.flatMap(({ term }) => localReference(term, '') ?? []))];
    return [...new Set(references.map(typeOf))].flatMap((type) =>
      chunks(references.filter((reference) => typeOf(reference) === type)).map((part): [string, Criterion] => [
        type,
        { kind: 'column', rank: RANK.id, where: (row, sql) => `${row}.reference IN ${sql.list(part)}` },
      ]),
    );
  }
}

function tooMany(what: string): DomainError {
  return new Invalid(`The includes ${what}. Lower _count, or search for them separately.`);
}
