import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { Database, Batcher, WriteConflict } from '#database';
import { RecordRepository, type Referent } from '../store/record.repository.js';
import { UNLOCKED_MILLISECONDS } from './write-barrier.js';
import type { WriteRequest } from './write-request.js';
import { WriteRules } from '../store/write-rules.js';

/** Gives those of the references that name a live resource. That holds until the commit. */
export type Existing = (references: string[]) => Promise<Map<string, Referent>>;

/** What a write has read without the lock. */
interface Premises {
  since: number;
  referents: Map<string, Referent | undefined>;
}

/** Keeps what a write refers to from being deleted, merged or erased under it. */
@Injectable()
export class ReferenceTargets {
  private readonly lookups = new Batcher<string[], Map<string, Referent>>(
    async (lists) => {
      const found = await this.database.apart(() => this.record.existing([...new Set(lists.flat())]));
      return lists.map(() => found);
    },
    () => true,
  );

  constructor(
    private readonly record: RecordRepository,
    private readonly rules: WriteRules,
    private readonly database: Database,
  ) {}

  /** Call it before taking any other lock. */
  async guard(requests: WriteRequest[]): Promise<Existing> {
    if (requests.some(({ method }) => method === 'DELETE')) await this.rules.lockReferences('exclusive');
    else if (this.takesNoOtherLock(requests)) return this.presuming();
    else await this.rules.lockReferences('shared');
    return (references) => this.record.existing(references);
  }

  /** This one can then wait for a commit that many share. */
  private takesNoOtherLock([request, another]: WriteRequest[]): boolean {
    if (another || request?.method !== 'POST' || request.condition || !this.database.mayShareCommit) return false;
    const carrier = this.rules.carrierOf(request.type);
    return !carrier || carrier.createsUnlocked === true;
  }

  private presuming(): Existing {
    const premises: Premises = { since: performance.now(), referents: new Map() };
    this.database.atCommit(this.confirm, [premises]);
    return async (references) => {
      // On SQLite, a transaction that has begun holds the only connection.
      const sharesQuery = references.length > 0 && this.database.mayShareCommit;
      const found = sharesQuery ? await this.lookups.add(references) : await this.record.existing(references);
      // Of two readings the first counts, so a change between them is noticed too.
      for (const reference of references)
        if (!premises.referents.has(reference)) premises.referents.set(reference, found?.get(reference));
      return new Map(
        references.flatMap((reference) => {
          const referent = premises.referents.get(reference);
          return referent ? [[reference, referent]] : [];
        }),
      );
    };
  }

  private readonly confirm = async (all: Premises[]): Promise<void> => {
    await this.rules.lockReferences('shared');
    const presumed = all.flatMap(({ referents }) => [...referents]);
    const found = await this.record.existing([...new Set(presumed.map(([reference]) => reference))]);
    const isLate = all.some(({ since }) => performance.now() - since >= UNLOCKED_MILLISECONDS);
    if (isLate || presumed.some(([reference, referent]) => !isDeepStrictEqual(found.get(reference), referent)))
      throw new WriteConflict();
  };
}
