import { Injectable } from '@nestjs/common';
import { Twins } from '#record';
import type { Resident } from '../resident/resident.entity.js';
import { patientIdOf } from '../resident/resident.twin.js';
import type { Alert } from './alert.entity.js';
import { toFlag } from './alert.fhir.js';
import { type AlertEvent, AlertRepository } from './alert.repository.js';

/** Stores an alert with its Flag. The caller holds the lock of the resident's alerts. */
@Injectable()
export class AlertWriter {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly twins: Twins,
  ) {
    // A Flag is locked last of all, so it must not share a lock with the resources that other writers hold.
    twins.register('Flag', { route: (id) => `/v2/alert/${id}`, lockName: (id) => `flag:${id}` });
  }

  async insert(alert: Alert, resident: Resident): Promise<void> {
    await this.alerts.insert(alert);
    await this.twins.create(toFlag(alert, { reference: `Patient/${patientIdOf(resident)}` }));
  }

  async update(alert: Alert, event: AlertEvent): Promise<void> {
    await this.alerts.update(alert, event);
    await this.twins.update('Flag', alert.id, ({ subject }) => toFlag(alert, subject));
  }
}
