import { Injectable } from '@nestjs/common';
import { ClientService, UserService } from '#access';
import { AuditEventService } from '#audit';
import type { Page } from '#database';
import { isTrue } from '#http';
import { caller } from '#platform';
import { refuse } from '../reach/require-covered.js';
import type { AccessDto, AccessReportQuery } from './privacy.dto.js';

@Injectable()
export class AccessReportService {
  constructor(
    private readonly log: AuditEventService,
    private readonly users: UserService,
    private readonly clients: ClientService,
  ) {}

  /** The report uses only the audit log, so it outlives an erasure. Refused requests showed nothing, and are left out. */
  async of(resident_id: string, { from, to, identities, ...request }: AccessReportQuery): Promise<Page<AccessDto>> {
    const namesStaff = isTrue(identities);
    if (namesStaff && !caller().may('user:read')) refuse('Naming the staff also needs user:read.', 'missing user:read');
    const page = await this.log.page({ ...this.log.criteria({ resident_id, from, to }), answered: true }, request);
    const among = (field: 'user_id' | 'client_id'): string[] => [
      ...new Set(page.items.flatMap((event) => event[field] ?? [])),
    ];
    const systems = await this.clients.namesOf(among('client_id'));
    const users = await this.users.namesOf(namesStaff ? among('user_id') : []);
    const staff = new Map(users.map((user) => [user.id, user]));
    return page.with(
      page.items.map(({ time, action, resource_type, purpose, alert, outcome, client_id, user_id }) => ({
        time,
        action,
        resource_type,
        purpose,
        alert,
        partly_refused: outcome !== 'success',
        system: systems.get(client_id) ?? null,
        by: user_id ? 'staff' : 'system',
        user: staff.get(user_id ?? ''),
      })),
    );
  }
}
