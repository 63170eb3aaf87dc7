import { Injectable } from '@nestjs/common';
import { chunks, Database } from '#database';
import { requestContext, smartNeed, auditContext } from '#platform';
import { MentionedResidents } from '../identity/mentioned-residents.js';
import { isRetired } from '../../store/retired.js';
import { MENTIONS, mentionTermsOf } from '../../store/encoding.js';
import { numbersIn } from '../../store/mentions.js';
import type { StoredResource } from '../../store/record.entity.js';
import { type NewVersion, RecordRepository } from '../../store/record.repository.js';
import { Versioning } from '../../store/versioning.js';
import { idOf, isLive, residentsOf, resourceOf } from '../../store/versions.js';
import { WriteRules } from '../../store/write-rules.js';
import { MentionRepository } from '../../store/mention.repository.js';
import { DependentMover } from './dependent-mover.js';

const BATCH = 20;
/** How long the result of `hasAny` is cached. */
const CACHE_MILLISECONDS = 1000;
/** After this time, a Patient written concurrently, or by an instance with a stale cache, has been committed. */
const SECOND_LOOK_MILLISECONDS = 3000;
const TO_REGISTER = ['resident:write', smartNeed('Patient', 'c'), smartNeed('Patient', 'u')];

/** Assigns to a resident the resources that named them before they were registered or got that identifier. */
@Injectable()
export class LateMentions {
  private cached = { hasAny: true, until: 0 };
  private readonly recent: { keys: number[]; due: number }[] = [];

  constructor(
    private readonly mentions: MentionRepository,
    private readonly mentioned: MentionedResidents,
    private readonly mover: DependentMover,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly database: Database,
  ) {
    record.onWritten((versions) => this.notice(versions));
  }

  /** Attributes whatever names one of the Patients. */
  async gather(patients: StoredResource[]): Promise<void> {
    const terms = patients.flatMap((row) =>
      mentionTermsOf({ id: idOf(row.reference), identifiers: numbersIn(resourceOf(row).identifier) }),
    );
    const found = await this.mentions.keysWith(terms);
    for (const keys of chunks(found, BATCH)) await this.attribute(keys);
  }

  private async notice(versions: NewVersion[]): Promise<void> {
    const keys = versions.flatMap(({ row, index }) =>
      index?.terms.some(({ slot }) => slot === MENTIONS) ? row.resource_key : [],
    );
    if (keys.length > 0) {
      this.cached = { hasAny: true, until: Date.now() + SECOND_LOOK_MILLISECONDS };
      this.database.afterCommit(() => this.recent.push({ keys, due: Date.now() + SECOND_LOOK_MILLISECONDS }));
    }
    const patients = versions.flatMap(({ row }) =>
      row.type === 'Patient' && isLive(row) && !isRetired(row) ? row : [],
    );
    if (patients.length === 0) return;
    // A limited caller must not gain a resource by giving their own resident its number.
    const { caller } = requestContext();
    if (caller && !TO_REGISTER.some((scope) => caller.mayEverywhere(scope))) return;
    if (await this.mayBeAny()) await this.gather(patients);
  }

  /** Most records have no mentions, and then a new Patient costs no query. The result is cached for a second. */
  async mayBeAny(): Promise<boolean> {
    if (Date.now() < this.cached.until) return this.cached.hasAny;
    const cached = { hasAny: this.cached.hasAny, until: Date.now() + CACHE_MILLISECONDS };
    this.cached = cached;
    cached.hasAny = await this.mentions.hasAny();
    return cached.hasAny;
  }

  /** The keys of the resources whose second look is due. */
  takeDue(): number[] {
    const waiting = this.recent.findIndex(({ due }) => due > Date.now());
    return this.recent.splice(0, waiting < 0 ? this.recent.length : waiting).flatMap(({ keys }) => keys);
  }

  async attribute(keys: number[]): Promise<void> {
    const gaining = (await this.nextVersions(keys)).map(({ row }) => row);
    if (gaining.length === 0) return;
    await this.rules.lock(gaining.map(({ reference }) => reference));
    const versions = await this.nextVersions(gaining.map(({ resource_key }) => resource_key));
    await this.record.write(versions);
    await this.mover.follow(versions);
    for (const { row } of versions) {
      auditContext().concerns(...residentsOf(row));
      // Its findings are new to this resident, but may be years old, as those of an import are.
      const now = { resource: resourceOf(row), residents: residentsOf(row) };
      const written = { reference: row.reference, now, isTwin: row.is_read_only, isLoaded: true, isHistory: true };
      for (const watcher of this.rules.watchersOf(row.type)) await watcher(written);
    }
  }

  private async nextVersions(keys: number[]): Promise<NewVersion[]> {
    const rows = (await this.record.findByKeys(keys)).filter(isLive).map((row) => ({ row, resource: resourceOf(row) }));
    const linked = await this.mentioned.link(rows.map(({ resource }) => resource));
    return rows.flatMap(({ row: previous, resource }) => {
      const { residents: found = [], isRewritten = false } = linked.get(resource) ?? {};
      const residents = [...new Set([...residentsOf(previous), ...found])];
      if (!isRewritten && residents.length === residentsOf(previous).length) return [];
      return this.versioning.revise(previous, resource, residents);
    });
  }
}
