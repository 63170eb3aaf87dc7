import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AuditWriter, factsOfSystemWork } from '#audit';
import { chunks, Database, newId } from '#database';
import { RequestContext, Caller, Log, Recurring, auditContext } from '#platform';
import { MentionedResidents } from '../identity/mentioned-residents.js';
import { PastVersion, StoredResource } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import { Versioning } from '../../store/versioning.js';
import { isLive, resourceOf } from '../../store/versions.js';
import { WriteRules } from '../../store/write-rules.js';
import { LateMentions } from './late-mentions.js';
import { MentionRepository } from '../../store/mention.repository.js';
import { PersonalRepository } from '../../store/personal.repository.js';
import { DependentMover } from './dependent-mover.js';

const BATCH = 20;
const EVERY_MILLISECONDS = 1000;

/** Finds the residents of resources from an earlier release, and of those written at the same time as their Patient. */
@Injectable()
export class AttributionCheck implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly looking: Recurring;

  constructor(
    private readonly late: LateMentions,
    private readonly mentions: MentionRepository,
    private readonly mentioned: MentionedResidents,
    private readonly mover: DependentMover,
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly audit: AuditWriter,
    private readonly database: Database,
    log: Log,
  ) {
    this.looking = new Recurring('attributing resources', log, () => this.lookAgain());
  }

  /**
   * Each resource that a migration has marked is attributed before the server listens, in steps that resume after a
   * crash.
   */
  async onApplicationBootstrap(): Promise<void> {
    for (let keys: number[]; (keys = await this.mentions.unchecked(BATCH)).length > 0;)
      await this.asSystem('upgrade', () => this.check(keys));
    this.looking.start(EVERY_MILLISECONDS);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.looking.stop();
  }

  private async lookAgain(): Promise<void> {
    for (const keys of chunks(this.late.takeDue(), BATCH))
      await this.asSystem('attribution', () => this.late.attribute(keys));
  }

  /** Attributes the resources of an earlier release as a write now would. Reindexing removes their marks. */
  private async check(keys: number[]): Promise<void> {
    await this.rules.lock((await this.record.findByKeys(keys)).map(({ reference }) => reference));
    const rows = await this.record.findByKeys(keys);
    await this.record.dropIndex(keys);
    this.record.queueIndex(rows.filter(isLive).map((row) => this.versioning.indexOf(row)));
    for (const row of rows.filter(({ version }) => version > 1)) {
      const past = await this.personal.pastVersions([row.resource_key]);
      await this.mover.follow(past.flatMap((previous) => (previous.residents ? { row, previous } : [])));
      await this.attributePast(row, past);
    }
    await this.late.attribute(keys);
  }

  /** Past versions keep their content. A deletion is about the residents of the version before it. */
  private async attributePast(row: StoredResource, past: PastVersion[]): Promise<void> {
    for (const version of past.filter((one) => isLive(one) && one.residents === '')) {
      const [{ residents = [] } = {}] = (await this.mentioned.link([resourceOf(version)])).values();
      if (residents.length === 0) continue;
      await this.personal.attribute(PastVersion, [version], residents);
      if (row.method === 'DELETE' && version.version === row.version - 1)
        await this.personal.attribute(StoredResource, [row], residents);
    }
  }

  private asSystem(name: string, work: () => Promise<void>): Promise<void> {
    const context = new RequestContext(newId(), []);
    context.caller = Caller.system;
    return context.run(() =>
      this.database.transaction(async () => {
        await this.rules.lockReferences('shared');
        await work();
        if (auditContext().residentIds.size > 0)
          this.audit.withChange({ ...factsOfSystemWork(context, name), action: 'update', resource_type: 'resident' });
      }),
    );
  }
}
