import { Injectable } from '@nestjs/common';
import { RecordRepository } from '../store/record.repository.js';
import { type References, Versioning } from '../store/versioning.js';
import { residentsOf } from '../store/versions.js';
import type { Change } from './change.js';
import { WriteRules } from '../store/write-rules.js';

export type Attributed = Change & { references: References; residents: string[] };

/** How many links are followed through a transaction's own entries. */
const MAX_STEPS = 5;
const MAX_FOLLOWED = 10_000;
/** A database has room for only so many locks. */
const MAX_LOCKED = 1000;

/**
 * Works out which residents a resource is about. A resource that refers to no Patient, such as a Provenance, a Device's
 * part or a Binary with a `securityContext`, inherits the residents of the resources that it refers to, when it is
 * written or when they arrive.
 */
@Injectable()
export class Attribution {
  constructor(
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
  ) {}

  /** @param all The transaction's changes by reference, which are not all stored yet. */
  async of(changes: Change[], all: ReadonlyMap<string, Change>): Promise<Attributed[]> {
    const own = changes.map((change) => this.direct(change));
    const known = new Map(own.map((one) => [one.reference, one]));
    const entry = (reference: string): Attributed | undefined => {
      const change = all.get(reference);
      if (change && !known.has(reference)) known.set(reference, this.direct(change));
      return known.get(reference);
    };
    const sources = new Map(own.filter(inherits).map((dependent) => [dependent, sourcesOf(dependent, entry)]));
    const outside = [...new Set([...sources.values()].flat())].filter((to) => !all.has(to));
    const stored = await this.record.existing(outside);
    const missing = outside.filter((to) => !stored.has(to));
    if (missing.length > 0 && changes.some(({ request }) => request.allowsMissingTargets)) {
      // Without the lock, a target that is being written now and its referrer could miss each other.
      await this.rules.lock(missing.slice(0, MAX_LOCKED));
      for (const [to, referent] of await this.record.existing(missing)) stored.set(to, referent);
    }
    return own.map((one) => {
      const inherited = sources
        .get(one)
        ?.flatMap((to) => entry(to)?.residents ?? residentsOf({ residents: stored.get(to)?.residents ?? '' }));
      return inherited ? { ...one, residents: [...new Set(inherited)] } : one;
    });
  }

  private direct(change: Change): Attributed {
    const references = this.versioning.referencesOf(change.sites);
    const referred = this.versioning.residentsIn(change.reference, references);
    const residents = change.mentioned ? [...new Set([...referred, ...change.mentioned])] : referred;
    return { references, residents, ...change };
  }
}

const inherits = ({ residents }: Attributed): boolean => residents.length === 0;

function sourcesOf(dependent: Attributed, entry: (reference: string) => Attributed | undefined): string[] {
  const sources = new Set<string>();
  let next = [dependent];
  for (let step = 0; step < MAX_STEPS && sources.size < MAX_FOLLOWED; step++) {
    const found = [...new Set(next.flatMap(({ references }) => [...references.keys()]))].filter(
      (to) => !sources.has(to),
    );
    for (const to of found) sources.add(to);
    next = found.flatMap((to) => entry(to) ?? []).filter(inherits);
  }
  return [...sources];
}
