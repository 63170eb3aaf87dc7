import { Injectable } from '@nestjs/common';
import { Database, type HeldRows, Outbox, type Page, pageById, ResidentTable } from '#database';
import { Clock, auditContext } from '#platform';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import type { AlertQuery } from './alert.dto.js';
import { Alert } from './alert.entity.js';

export type AlertEvent = 'raised' | 'updated' | 'acknowledged';

/** A discharged resident still belongs to their last ward, as a result may come after the discharge. */
const IN_ORGANIZATION =
  'alert.resident_id IN (SELECT stay.resident_id FROM care_case stay INNER JOIN organization_path below ' +
  'ON below.organization_id = stay.organization_id WHERE stay.deleted_at IS NULL AND below.ancestor_id = :organization_id ' +
  'AND (stay.end_date IS NULL OR stay.end_date > :today OR NOT EXISTS (SELECT 1 FROM care_case later ' +
  'WHERE later.resident_id = stay.resident_id AND later.deleted_at IS NULL AND later.start_date <= :today ' +
  'AND (later.end_date IS NULL OR later.end_date > stay.end_date))))';

/** `find` and `page` apply the caller's limits. */
@Injectable()
export class AlertRepository {
  private readonly alerts = this.database.repository(Alert);
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
    private readonly clock: Clock,
  ) {
    this.heldRows = new ResidentTable(database, Alert, {
      save: (alert) => this.update(alert, 'updated'),
      resourcesOf: ({ id }) => [`Flag/${id}`],
    });
  }

  /** Take this lock after all others. A FHIR write learns its resident too late to take the resident's lock. */
  lock(residentIds: string[]): Promise<void> {
    return this.database.lock(residentIds.map((id) => `alerts:${id}`));
  }

  find(id: string): Promise<Alert | null> {
    return this.reach.find(Alert, id, 'resident_id');
  }

  async page({ resident_id, organization_id, status, ...request }: AlertQuery): Promise<Page<Alert>> {
    const limit = this.reach.residentCondition('alert.resident_id');
    const query = this.alerts.createQueryBuilder('alert');
    if (resident_id) query.andWhere({ resident_id });
    if (status) query.andWhere({ status });
    if (organization_id) query.andWhere(IN_ORGANIZATION, { organization_id, today: this.clock.today() });
    const page = await pageById(limited(query, limit), request, 'DESC');
    auditContext().concerns(...page.items.map((alert) => alert.resident_id));
    return page;
  }

  ofResident(id: string): Promise<Alert[]> {
    return this.alerts.findAmong('resident_id', [id]);
  }

  async insert(alert: Alert): Promise<void> {
    this.announce(alert, 'raised');
    await this.alerts.insert(alert);
  }

  update(alert: Alert, event: AlertEvent): Promise<void> {
    this.announce(alert, event);
    return this.alerts.replace(alert);
  }

  private announce({ id, version, resident_id }: Alert, event: AlertEvent): void {
    this.outbox.emit([{ event: `alert.${event}`, id, version, resident_id }]);
  }
}
