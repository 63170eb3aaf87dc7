import {
  amountsOf,
  datesOf,
  labelsOf,
  linksOf,
  localReference,
  logicalLinksOf,
  type Parameter,
  type ParameterKind,
  type Path,
  type Resource,
  stringsOf,
  type Token,
  tokensOf,
  type TypedValue,
} from '#fhir';
import { fold, FOLDED_LENGTH, foldedKey } from '#text';
import {
  clampedTime,
  exactTerm,
  FILES,
  hashOf,
  MENTIONS,
  mentionTermsOf,
  orderOf,
  qualifierOf,
  REFERENCES,
  RESIDENTS,
  slotOf,
} from './encoding.js';
import type { Mention } from './mentions.js';
import type { Range, Term } from './record.entity.js';

/** Pieces of a long string overlap by this much, so any text up to this long lies whole in one of them. */
export const MAX_CONTAINED = FOLDED_LENGTH / 2 - 2;
const MAX_INDEXED_CHARACTERS = 10_000;

/** These parameters are searched by the resource table's own columns. */
const UNINDEXED = ['_id', '_lastUpdated'];

const FEW_TERMS = 50;
const FILE_LINK = /(?<=["/])Binary\/[A-Za-z0-9.-]{1,64}(?=["/])/g;
const keyOf = ({ slot, qualifier, term }: Term): string => `${slot} ${qualifier} ${term}`;

type Unit = Partial<Record<'system' | 'code' | 'unit', string>>;
type Plan = [ParameterKind, Path][];
const plans = new WeakMap<object, Plan>();

function planFor(parameters: ReadonlyMap<string, Parameter>): Plan {
  const known = plans.get(parameters);
  if (known) return known;
  const all = [...parameters.values()].flatMap(({ code, kind, paths }): Plan =>
    UNINDEXED.includes(code) ? [] : paths.map((path) => [kind, path]),
  );
  const plan = [...new Map(all.map((entry) => [`${entry[0]} ${entry[1].key}`, entry])).values()];
  plans.set(parameters, plan);
  return plan;
}

/** The index rows of one resource. */
export class IndexRows {
  readonly ranges: Range[] = [];
  readonly terms: Term[] = [];
  /** The set is built only when there are too many terms to scan. */
  private keys: Set<string> | undefined;
  private readonly linked = new Set<string>();

  constructor(
    private readonly resource_key: number,
    private readonly place: { base: string; zone: string },
  ) {}

  /** @param references All its local references, which keep their targets from being deleted. */
  add(
    resource: Resource,
    parameters: ReadonlyMap<string, Parameter>,
    references: Iterable<string>,
    residents: string[],
  ): this {
    for (const [kind, path] of planFor(parameters)) {
      for (const value of path.select(resource)) this.addValue(kind, path, value);
    }
    for (const reference of references) if (!this.linked.has(reference)) this.term(REFERENCES, reference, 0);
    for (const resident of residents) this.term(RESIDENTS, resident, 0);
    return this;
  }

  /** Indexes links to Binaries under any base, so that an erasure can tell whether others use a file too. */
  addFiles(content: string): this {
    if (content.includes('Binary/')) for (const file of content.match(FILE_LINK) ?? []) this.term(FILES, file, 0);
    return this;
  }

  /** Indexes mentions, so that they can be found when the resident is registered later. */
  addMentions(mentions: Mention[]): this {
    for (const mention of mentions)
      for (const { term, qualifier } of mentionTermsOf(mention)) this.term(MENTIONS, term, qualifier);
    return this;
  }

  private addValue(kind: ParameterKind, path: Path, value: TypedValue): void {
    switch (kind) {
      case 'token':
        this.tokens(slotOf(path, 'token'), tokensOf(value));
        for (const label of labelsOf(value)) this.term(slotOf(path, 'label'), foldedKey(label), 0);
        return;
      case 'string':
        for (const text of stringsOf(value)) this.text(path, text);
        return;
      case 'uri':
        for (const uri of stringsOf(value)) this.term(slotOf(path, 'uri'), exactTerm(uri), 0);
        return;
      case 'reference':
        for (const link of linksOf(value)) this.link(path, link);
        return this.tokens(slotOf(path, 'logical'), logicalLinksOf(value));
      case 'date':
        for (const { low, high } of datesOf(value, this.place.zone))
          this.range(slotOf(path, 'date'), clampedTime(low), clampedTime(high));
        return;
      case 'number':
      case 'quantity':
        for (const amount of amountsOf(value))
          this.range(slotOf(path, 'amount'), orderOf(amount.low), orderOf(amount.high), amount);
    }
  }

  private tokens(slot: number, tokens: Token[]): void {
    for (const { system, code } of tokens) this.term(slot, exactTerm(code), qualifierOf(system));
  }

  private text(path: Path, text: string): void {
    const folded = fold(text.slice(0, MAX_INDEXED_CHARACTERS));
    this.term(slotOf(path, 'string'), foldedKey(folded), hashOf(text.normalize()));
    if (folded.length <= FOLDED_LENGTH) return;
    for (let start = MAX_CONTAINED; start < folded.length; start += MAX_CONTAINED) {
      const piece = folded.slice(start, start + FOLDED_LENGTH);
      this.term(slotOf(path, 'tail'), piece.toWellFormed().trim(), 0);
    }
  }

  private link(path: Path, link: string): void {
    const target = localReference(link, this.place.base) ?? exactTerm(link);
    this.linked.add(target);
    this.term(REFERENCES, target, slotOf(path, 'link'));
  }

  private term(slot: number, term: string, qualifier: number): void {
    const row = { resource_key: this.resource_key, slot, term, qualifier };
    if (this.isNew(row)) this.terms.push(row);
  }

  private isNew(row: Term): boolean {
    const { terms } = this;
    if (terms.length < FEW_TERMS)
      return !terms.some(
        ({ slot, term, qualifier }) => slot === row.slot && term === row.term && qualifier === row.qualifier,
      );
    this.keys ??= new Set(terms.map(keyOf));
    return this.keys.size < this.keys.add(keyOf(row)).size;
  }

  private range(slot: number, low: number, high: number, { system, code, unit }: Unit = {}): void {
    this.ranges.push({
      resource_key: this.resource_key,
      slot,
      ordinal: this.ranges.length,
      low,
      high,
      unit_system: qualifierOf(system),
      unit_code: qualifierOf(code),
      unit_text: qualifierOf(unit),
    });
  }
}
