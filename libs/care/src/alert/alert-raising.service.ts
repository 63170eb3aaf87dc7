import { Injectable } from '@nestjs/common';
import { created, Database, revised } from '#database';
import { dateSpan } from '#fhir';
import { Settings, auditContext } from '#platform';
import { append } from '../append.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { AlertRepository } from './alert.repository.js';
import { AlertWriter } from './alert.writer.js';
import type { Finding, Sighting } from './findings/finding.js';
import { matchFindings } from './matching.js';

/** A finding is recent for a quarter of a year, which is as long as an assessment is valid. */
export const RECENT_MILLISECONDS = 92 * 86_400_000;

/** Raises and updates alerts, in the transaction that stores their sources. */
@Injectable()
export class AlertRaisingService {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly writer: AlertWriter,
    private readonly residents: ResidentRepository,
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Matching waits for the commit, when a Bundle's own Patient exists and all its results can be compared. */
  report(sightings: Sighting[]): void {
    this.database.beforeCommit(this.settle, sightings);
  }

  /** A finding with no time may be today's, so it counts as recent. */
  isRecent(found_at: string | null): boolean {
    const span = dateSpan(found_at ?? '', this.settings.timeZone);
    return !span || span.high >= Date.now() - RECENT_MILLISECONDS;
  }

  readonly settle = async (sightings: Sighting[]): Promise<void> => {
    const byResident = new Map<string, Sighting[]>();
    // Only the last report on each source counts.
    for (const one of new Map(sightings.map((one) => [`${one.resident_id} ${one.reference}`, one])).values())
      append(byResident, one.resident_id, one);
    await this.alerts.lock([...byResident.keys()]);

    for (const resident of await this.residents.findAll([...byResident.keys()])) {
      if (resident.deleted_at !== null) continue;
      const mayRaise = ({ found_at }: Finding, { isHistory }: Sighting): boolean =>
        !isHistory || (!resident.deceased && this.isRecent(found_at));
      // A message may store a result and then merge its resident away.
      const holder = await this.residents.survivorOf(resident);
      const own = byResident.get(resident.id) ?? [];
      const matches = matchFindings(await this.alerts.ofResident(holder.id), own, mayRaise);
      for (const { row, finding, sources } of matches) {
        const [first] = sources;
        const changed = row && revised(row, { sources: asStored(sources) });
        if (changed && changed === row) continue;
        auditContext().concerns(holder.id);
        if (changed) await this.writer.update(changed, 'updated');
        else if (first) {
          const report_id = own.find(({ reference }) => reference === first.reference)?.report_id;
          const source_id = first.assessment?.id ?? report_id ?? first.reference;
          const fields = { resident_id: holder.id, source_id, status: 'open', finding, sources } as const;
          await this.writer.insert({ ...created({}), ...fields, acknowledgement: null, reopening: null }, holder);
        }
      }
    }
  };
}

/** Drops undefined fields, which would make the value differ from the stored row. */
const asStored = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value)) as Value;
