import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, type Page, requireVersion, ResidentHolders, revised } from '#database';
import { Links, single } from '#http';
import { Conflict, isoInstant, NotFound } from '#platform';
import { ReachRepository } from '../reach/reach.repository.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { presentSignature, sign } from '../signature/signature.js';
import type { AlertDto, AlertQuery } from './alert.dto.js';
import { type Alert, sourceStatusOf } from './alert.entity.js';
import { AlertRepository } from './alert.repository.js';
import { AlertWriter } from './alert.writer.js';

@Injectable()
export class AlertService {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly writer: AlertWriter,
    private readonly residents: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly links: Links,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'alerts',
      rows: alerts.heldRows,
      exported: { scope: 'alert:read', page: (resident_id, request) => this.list({ ...request, resident_id }) },
    });
  }

  async list(query: AlertQuery): Promise<Page<AlertDto>> {
    const page = await this.alerts.page(query);
    return page.with(await this.present(page.items));
  }

  async get(id: string): Promise<AlertDto> {
    return single(this.present([await this.find(id)]));
  }

  async acknowledge(id: string, note: string | undefined, expected: ExpectedVersions): Promise<AlertDto> {
    const before = await this.findForChange(id, expected);
    if (before.acknowledgement) {
      if (note && note !== before.acknowledgement.reason)
        throw new Conflict('The alert is acknowledged already, so this note was not stored.');
      return single(this.present([before]));
    }
    const alert = revised(before, { status: 'acknowledged', acknowledgement: sign(note ?? '') });
    await this.writer.update(alert, 'acknowledged');
    return single(this.present([alert]));
  }

  /** A reopened alert is announced as raised, since somebody must see to it again. */
  async reopen(id: string, reason: string, expected: ExpectedVersions): Promise<AlertDto> {
    const before = await this.findForChange(id, expected);
    if (!before.acknowledgement) throw new Conflict('The alert is open, so there is no acknowledgement to take back.');
    const alert = revised(before, { status: 'open', acknowledgement: null, reopening: sign(reason) });
    await this.writer.update(alert, 'raised');
    return single(this.present([alert]));
  }

  private async find(id: string): Promise<Alert> {
    const alert = await this.alerts.find(id);
    if (!alert) throw NotFound.of('alert', id);
    return alert;
  }

  /** The resident's lock keeps out a merge, and the alerts' lock keeps out a change of the source. */
  private async findForChange(id: string, expected: ExpectedVersions): Promise<Alert> {
    const held = await this.residents.underLock(() => this.alerts.find(id));
    if (held) await this.alerts.lock([held.resident_id]);
    const alert = await this.find(id);
    requireVersion(alert, expected);
    return alert;
  }

  private async present(alerts: Alert[]): Promise<AlertDto[]> {
    const residentIds = alerts.map(({ resident_id }) => resident_id);
    const may = await this.reach.permissions(['alert:write', 'resident:read'], residentIds);
    return alerts.map((alert) => {
      const { id, resident_id, finding, status, sources, acknowledgement, reopening } = alert;
      const path = `/v2/alert/${id}` as const;
      return {
        id,
        resident_id,
        flag: finding.flag,
        title: finding.title,
        detail: finding.detail,
        found_at: finding.found_at,
        status,
        source_status: sourceStatusOf(alert),
        sources: sources.map((source) => ({
          resource: source.reference,
          assessment_id: source.assessment?.id ?? null,
          status: source.status,
          detail: source.finding.detail,
        })),
        acknowledged_at: acknowledgement && isoInstant(acknowledgement.at),
        acknowledged_by: acknowledgement
          ? { user_id: acknowledgement.user_id, client_id: acknowledgement.client_id }
          : undefined,
        note: acknowledgement && acknowledgement.reason !== '' ? acknowledgement.reason : null,
        reopening: reopening ? presentSignature(reopening) : undefined,
        ...this.links.stored(alert, {
          self: `GET ${path}`,
          resident: may('resident:read', resident_id) && `GET /v2/resident/${resident_id}`,
          acknowledge: status === 'open' && may('alert:write', resident_id) && `POST ${path}/acknowledge`,
          reopen: status !== 'open' && may('alert:write', resident_id) && `POST ${path}/reopen`,
        }),
      };
    });
  }
}
