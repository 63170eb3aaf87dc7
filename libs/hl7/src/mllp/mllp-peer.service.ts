import type { X509Certificate } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ClientService, RunAsService, PrivilegeService, refusalAt } from '#access';
import { newId } from '#database';
import { isInRanges, type StoredGrant, auditContext } from '#platform';
import { SenderRepository } from '../sender/sender.repository.js';

export interface Peer {
  ip: string | null;
  /** The peer's certificate, if it has shown one that is within its validity dates. */
  certificate: X509Certificate | undefined;
}

/** Finds the sender of an MLLP connection. The client's `allowed_ips` and `certificates` apply here too. */
@Injectable()
export class MllpPeerService {
  constructor(
    private readonly senders: SenderRepository,
    private readonly clients: ClientService,
    private readonly privileges: PrivilegeService,
    private readonly runAs: RunAsService,
  ) {}

  /** Returns undefined unless exactly one sender matches. A certificate takes precedence over an address. */
  async storedGrantOf({ ip, certificate }: Peer): Promise<StoredGrant | undefined> {
    const fitting: { grant: StoredGrant; isProven: boolean }[] = [];
    for (const { client_id, addresses } of await this.senders.all()) {
      if (addresses.length > 0 ? !isInRanges(ip, addresses) : !certificate) continue;
      const client = await this.clients.enrolmentOf(client_id);
      if (!client?.active) continue;
      const { gate } = client;
      if (refusalAt(gate, ip, () => certificate) || (addresses.length === 0 && !gate.thumbprints)) continue;
      const scope = this.privileges.expandScope(client.scope);
      fitting.push({ grant: { client_id, user_id: null, scope }, isProven: gate.thumbprints !== undefined });
    }
    const proven = fitting.filter(({ isProven }) => isProven);
    const [only, another] = proven.length > 0 ? proven : fitting;
    return another ? undefined : only?.grant;
  }

  async auditRefusal({ ip }: Peer): Promise<void> {
    const id = newId();
    const auditEntry = { action: 'import', resource_type: 'hl7-message', resource_id: id } as const;
    const deny = (): Promise<void> => Promise.resolve(auditContext().deny('unknown MLLP sender'));
    const nobody = { client_id: null, user_id: null, scope: [] };
    await this.runAs.as(nobody, id, () => this.runAs.commit(auditEntry, deny), ip);
  }
}
