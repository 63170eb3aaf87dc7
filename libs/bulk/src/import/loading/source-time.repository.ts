import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { isTooFarAhead } from '#fhir';
import { RecordService } from '#record';
import type { Entry } from './entry.js';
import { SourceTime } from './source-time.entity.js';

/** A time far in the future is mistyped, and would shut out every later line. */
function sourceTimeOf({ request }: Entry): number | undefined {
  const time = request.resource.meta?.lastUpdated;
  return typeof time === 'string' && !isTooFarAhead(time) ? Date.parse(time) : undefined;
}

/** Keeps an older export from undoing a newer one, whichever is imported last. */
@Injectable()
export class SourceTimeRepository {
  private readonly sourceTimes = this.database.repository(SourceTime);

  constructor(
    private readonly database: Database,
    private readonly record: RecordService,
  ) {}

  /**
   * Returns the entries that are older than what is stored, and records the others' times. Call it in the transaction
   * that writes them.
   */
  async findOutdated(entries: Entry[]): Promise<Set<Entry>> {
    const times = new Map<Entry, number>();
    for (const entry of entries) {
      const time = sourceTimeOf(entry);
      if (time) times.set(entry, time);
    }
    const references = [...times.keys()].map(({ reference }) => reference);
    const rows = await this.sourceTimes.findAmong('reference', references);
    const known = new Map(rows.map(({ reference, changed_at }) => [reference, changed_at]));
    const older = [...times].flatMap(([entry, time]) => (time < (known.get(entry.reference) ?? 0) ? entry : []));
    const storedAs = ({ request }: Entry): string => `${request.type}/${request.id}`;
    const stored = await this.record.existing(older.map(storedAs));
    const outdated = new Set(older.filter((entry) => stored.has(storedAs(entry))));

    const news = new Map<string, number>();
    for (const [entry, time] of times)
      if (!outdated.has(entry) && time !== known.get(entry.reference)) news.set(entry.reference, time);
    await this.sourceTimes.deleteAmong(
      'reference',
      [...news.keys()].filter((reference) => known.has(reference)),
    );
    await this.sourceTimes.insert([...news].map(([reference, changed_at]) => ({ reference, changed_at })));
    return outdated;
  }
}
