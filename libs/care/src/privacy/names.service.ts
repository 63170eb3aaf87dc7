import { Injectable } from '@nestjs/common';
import { ClientService, UserService } from '#access';
import { caller, OrganizationLimits, auditContext } from '#platform';
import { ResidentRepository } from '../resident/resident.repository.js';
import type { NamesDto, NamesQuestion } from './privacy.dto.js';

interface Person {
  firstname: string | null;
  lastname: string | null;
}

const nameOf = ({ firstname, lastname }: Person): string => [firstname, lastname].filter(Boolean).join(' ');

/** Names a page of the audit log's ids in one request. Reading each by itself would flood the log. */
@Injectable()
export class NamesService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly users: UserService,
    private readonly clients: ClientService,
    private readonly limits: OrganizationLimits,
  ) {}

  async of({ resident_ids = [], user_ids = [], client_ids = [] }: NamesQuestion): Promise<NamesDto> {
    const ifMay = (scope: string, ids: string[]): string[] => (caller().may(scope) ? ids : []);
    const reached = await this.limits.residentsKnown('resident:read', ifMay('resident:read', resident_ids));
    const residents = (await this.residents.findAll([...reached])).filter(({ deleted_at }) => deleted_at === null);
    auditContext().concerns(...residents.map(({ id }) => id));
    const users = await this.users.namesOf(ifMay('user:read', user_ids));
    const clients = await this.clients.namesOf(ifMay('client:read', client_ids));
    return {
      residents: Object.fromEntries(residents.map((one) => [one.id, nameOf(one)])),
      users: Object.fromEntries(users.map((one) => [one.id, nameOf(one) || one.username])),
      clients: Object.fromEntries(clients) as NamesDto['clients'],
    };
  }
}
