import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Clock } from '#platform';
import { isLive, residentsOf, resourceOf, Twins } from '#record';
import { UpgradeRepository } from '../upgrade/upgrade.repository.js';
import { UpgradeService } from '../upgrade/upgrade.service.js';
import { AssessmentAlertListener } from './assessment-alert.listener.js';
import type { Sighting } from './findings/finding.js';
import { AlertRaisingService, RECENT_MILLISECONDS } from './alert-raising.service.js';
import { RecordAlertListener } from './record-alert.listener.js';
import { SOURCE_TYPES } from './findings/resource-findings.js';

const BATCH = 200;

/** After an upgrade, raises alerts for recent findings that were stored before alerts existed. */
@Injectable()
export class AlertUpgrade implements OnApplicationBootstrap {
  constructor(
    private readonly upgrade: UpgradeService,
    private readonly stored: UpgradeRepository,
    private readonly record: RecordAlertListener,
    private readonly assessments: AssessmentAlertListener,
    private readonly raising: AlertRaisingService,
    private readonly twins: Twins,
    private readonly clock: Clock,
  ) {}

  /** FHIR resources go first, so that an answer which was prefilled from one is recognised as a repeat. */
  async onApplicationBootstrap(): Promise<void> {
    for (const type of SOURCE_TYPES)
      await this.upgrade.finish(`alerts ${type}`, 'alert', (after) => this.nextResources(type, after));
    await this.upgrade.finish('alerts', 'alert', (after) => this.nextAssessments(after));
  }

  private async nextResources(type: string, after: string): Promise<string | undefined> {
    await this.twins.prepareToRefer();
    const [time = Date.now() - RECENT_MILLISECONDS, key = 0] = after ? after.split(' ').map(Number) : [];
    const rows = await this.stored.nextResources(type, time, key, BATCH);
    const sightings: Sighting[] = [];
    for (const row of rows.filter(isLive)) {
      const now = { resource: resourceOf(row), residents: residentsOf(row) };
      const written = { reference: row.reference, now, isTwin: row.is_read_only, isLoaded: true, isHistory: true };
      sightings.push(...(await this.record.sightingsOf(written)));
    }
    await this.raising.settle(sightings);
    const last = rows.at(-1);
    return last && `${last.updated_at} ${last.resource_key}`;
  }

  private async nextAssessments(after: string): Promise<string | undefined> {
    await this.twins.prepareToRefer();
    const rows = await this.stored.nextAssessments(this.clock.dayAt(Date.now() - RECENT_MILLISECONDS), after, BATCH);
    const sightings: Sighting[] = [];
    for (const row of rows) sightings.push(await this.assessments.sightingOf(row, true));
    await this.raising.settle(sightings.filter(({ findings }) => findings.length > 0));
    return rows.at(-1)?.id;
  }
}
