import { Injectable } from '@nestjs/common';
import { isResourceType, type Parameter } from '#fhir';
import { Settings } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { Rights } from './rights/rights.js';
import { Versioning } from '../store/versioning.js';
import { type Criterion, type IndexCriterion, RANK, type Where } from './criterion.js';
import { badParameter, splitUnescaped, unescaped, UnknownParameter } from './query.js';
import { amountCriterion, dateComparison, dateCriterion } from './range-criteria.js';
import { anyOf } from '../store/sql.js';
import {
  containsCriterion,
  exactCriterion,
  type SearchArgument,
  inSlots,
  linkOf,
  prefixCriterion,
  referenceCriterion,
  tokenCriterion,
  uriCriterion,
} from './term-criteria.js';

const MAX_VALUES = 500;
const MAX_HOPS = 3;
const MAX_CHAINED_TYPES = 12;

const MODIFIERS = {
  string: 'exact, contains',
  token: 'not, text',
  reference: 'identifier, a resource type',
  uri: '',
  date: '',
  number: '',
  quantity: '',
};

/** Reads one `name=value` of a search into a criterion. A hop to a type that the caller may not search is refused. */
@Injectable()
export class Criteria {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
    private readonly settings: Settings,
  ) {}

  read(type: string, name: string, value: string): Criterion {
    const values = splitUnescaped(value, ',');
    if (values.length > MAX_VALUES) throw badParameter(name, `must have at most ${MAX_VALUES} values`);
    if (values.includes('')) throw badParameter(name, 'has an empty value; write a comma within a value as \\,');
    return this.hop(type, name, { name, values }, 0);
  }

  parameter(type: string, code: string, name: string): Parameter {
    const known = this.catalogue.parameters.of(type);
    const parameter = known.get(code);
    if (parameter) return parameter;
    throw new UnknownParameter(
      name,
      `is not a search parameter of ${type} here (known: ${[...known.keys()].sort().join(', ')})`,
    );
  }

  referenceParameter(type: string, code: string, name: string): Parameter {
    if (type === 'AuditEvent') throw badParameter(name, 'cannot go through AuditEvent: search for those separately');
    const parameter = this.parameter(type, code, name);
    if (parameter.kind !== 'reference')
      throw badParameter(name, `needs a reference, but ${code} is a ${parameter.kind}`);
    return parameter;
  }

  private hop(type: string, rest: string, given: Omit<SearchArgument, 'parameter'>, hops: number): Criterion {
    const { name } = given;
    if (hops > MAX_HOPS) throw badParameter(name, `must follow at most ${MAX_HOPS} references`);
    if (rest.startsWith('_has')) {
      const [, source = '', code = '', inner] = /^_has:(\w+):([\w-]+):(.+)$/.exec(rest) ?? [];
      if (!inner || !isResourceType(source)) throw badParameter(name, 'must be _has:Type:reference:parameter');
      this.rights.require(source, 's');
      const link = linkOf(this.referenceParameter(source, code, name), type);
      return { kind: 'has', link, source: { type: source, criterion: this.hop(source, inner, given, hops + 1) } };
    }
    const [, code = '', modifier, inner] = /^([^.:]*)(?::([^.]*))?(?:\.([^]*))?$/.exec(rest) ?? [];
    if (inner === undefined)
      return this.plain({ ...given, parameter: this.parameter(type, code, name) }, type, modifier);

    const parameter = this.referenceParameter(type, code, name);
    const targets = this.chainedTypes(parameter, modifier, inner, name);
    return {
      kind: 'chain',
      link: linkOf(parameter),
      targets: targets.map((target) => ({ type: target, criterion: this.hop(target, inner, given, hops + 1) })),
    };
  }

  private chainedTypes({ code, targets }: Parameter, named: string | undefined, inner: string, name: string): string[] {
    if (named !== undefined && !targets.includes(named))
      throw badParameter(name, `names a type that ${code} cannot refer to`);
    const next = inner.replace(/[.:].*/, '');
    const fitting = named
      ? [named]
      : targets.filter(
          (type) => isResourceType(type) && (next === '_has' || this.catalogue.parameters.of(type).has(next)),
        );
    const [first] = fitting;
    if (!first) throw new UnknownParameter(name, `follows ${code} to no type that has the parameter ${next}`);
    if (fitting.length > MAX_CHAINED_TYPES)
      throw badParameter(name, `could follow ${code} to many types: name one, as ${code}:${first}`);
    const allowed = fitting.filter((type) => this.rights.may(type, 's'));
    if (allowed.length === 0) this.rights.require(first, 's');
    return allowed;
  }

  private plain(given: SearchArgument, type: string, modifier: string | undefined): Criterion {
    const { name, parameter } = given;
    if (modifier === 'missing') return missing(given);
    const criterion = this.byColumn(given, type, modifier) ?? this.byIndex(given, modifier);
    if (criterion) return criterion;
    const known = [MODIFIERS[parameter.kind], 'missing'].filter(Boolean).join(', ');
    throw badParameter(name, `has a modifier that is not supported (supported for a ${parameter.kind}: ${known})`);
  }

  private byColumn(
    { name, parameter, values }: SearchArgument,
    type: string,
    modifier?: string,
  ): Criterion | undefined {
    if (parameter.code === '_id' && (modifier === undefined || modifier === 'not')) {
      const references = values.map((id) => `${type}/${unescaped(id).replace(/ $/, '_')}`);
      return {
        kind: 'column',
        rank: modifier ? RANK.never : RANK.id,
        where: (row, sql) => `${row}.reference ${modifier ? 'NOT IN' : 'IN'} ${sql.list(references)}`,
      };
    }
    if (parameter.code !== '_lastUpdated' || modifier !== undefined) return undefined;
    const comparisons = values.map((value) => dateComparison(name, value, this.settings.timeZone));
    return {
      kind: 'column',
      rank: RANK.never,
      where: (row, sql) => anyOf(comparisons.map((holds) => holds(`${row}.updated_at`, `${row}.updated_at`, sql))),
    };
  }

  private byIndex(given: SearchArgument, modifier: string | undefined): IndexCriterion | undefined {
    const { kind, targets } = given.parameter;
    if (kind === 'reference' && (modifier === undefined || targets.includes(modifier))) {
      return referenceCriterion(given, this.versioning.base, modifier);
    }
    const readers: Record<string, () => IndexCriterion> = {
      string: () => prefixCriterion(given, 'string'),
      'string:exact': () => exactCriterion(given),
      'string:contains': () => containsCriterion(given),
      token: () => tokenCriterion(given, 'token'),
      'token:not': () => ({ ...tokenCriterion(given, 'token'), negated: true, rank: RANK.never }),
      'token:text': () => prefixCriterion(given, 'label'),
      'reference:identifier': () => tokenCriterion(given, 'logical'),
      uri: () => uriCriterion(given),
      date: () => dateCriterion(given, this.settings.timeZone),
      number: () => amountCriterion(given),
      quantity: () => amountCriterion(given),
    };
    return readers[modifier === undefined ? kind : `${kind}:${modifier}`]?.();
  }
}

/** The index rows that hold a parameter's values, whatever they are. */
export function rowsOfParameter(parameter: Parameter): Pick<IndexCriterion, 'table' | 'where'> {
  const { kind } = parameter;
  if (kind === 'reference') return { table: 'fhir_term', where: linkOf(parameter) };
  if (kind === 'string' || kind === 'token' || kind === 'uri')
    return { table: 'fhir_term', where: inSlots(parameter, kind) };
  return { table: 'fhir_range', where: inSlots(parameter, kind === 'date' ? 'date' : 'amount') };
}

function missing({ name, parameter, values }: SearchArgument): Criterion {
  const [value, another] = values;
  if (another !== undefined || (value !== 'true' && value !== 'false'))
    throw badParameter(name, 'must be true or false');
  if (parameter.code === '_id' || parameter.code === '_lastUpdated') {
    return { kind: 'column', rank: RANK.never, where: () => (value === 'true' ? '1 = 0' : '1 = 1') };
  }
  const { table, where } = rowsOfParameter(parameter);
  // A concept with only text, or a reference with only an identifier, is not missing.
  const also = parameter.kind === 'token' ? 'label' : parameter.kind === 'reference' ? 'logical' : undefined;
  const present: Where = (row, sql) => anyOf([where(row, sql), ...(also ? [inSlots(parameter, also)(row, sql)] : [])]);
  return { kind: 'index', table, where: present, negated: value === 'true', rank: RANK.never };
}
