import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { RequestContext, caller, requestContext, Health, Invalid, Log } from '#platform';
import { clip } from '#text';
import { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Finding, Inspection } from '../verification/inspection.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import { KeyRegisterService } from '../key/key-register.service.js';
import { AuditWriter, type EventFacts } from '../writing/audit.writer.js';
import { factsOfSystemWork } from '../writing/event-facts.js';
import { ACKNOWLEDGED, eventIdIn, type Fault, FAULT_REQUEST, FOUND, isOpen, readFaults } from './faults.js';

export const HEALTH_COMPONENT = 'audit_log';
const MAX_TEXT_LENGTH = 200;

/** Stores the faults that checks find, and their acknowledgements. */
@Injectable()
export class FaultLogService {
  private known: Fault[] = [];
  private byEvent = new Map<string | undefined, string>();

  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly register: KeyRegisterService,
    private readonly writer: AuditWriter,
    private readonly database: Database,
    private readonly health: Health,
    private readonly log: Log,
  ) {}

  /** The count may be a few seconds old. */
  get openCount(): number {
    return this.known.filter(isOpen).length;
  }

  /** Returns an event's fault, whether or not a check has reached the event yet. */
  faultOf(event: AuditEvent): string | undefined {
    const inspection = new Inspection(this.keys);
    if (!this.keys.awaited.includes(event.key_id)) inspection.checkEvents([], { events: [event] });
    return inspection.findings[0] ?? this.byEvent.get(event.id);
  }

  /** Stores the new findings and returns all the faults. Call this outside any transaction. */
  async record(findings: Finding[] = []): Promise<Fault[]> {
    // An open fault whose event is gone was removed by someone, so it is stored again.
    const expected = [...findings, ...this.known.filter(isOpen)];
    const read = await readFaults(this.chain, this.keys);
    const wanted = [...expected, ...read.forgeries];
    if (newAmong(wanted, read.faults).length === 0) return this.keep(read.faults);

    // A key is registered before it signs, so this tells a new key's rows from forged ones.
    await this.register.refresh(this.keys);
    if (this.keys.awaited.length > 0) return this.keep(read.faults);
    const faults = await this.database.transaction(async () => {
      for (const { id, text } of newAmong(wanted, await this.locked())) {
        this.writer.withChange({ ...factsAbout(id, text), action: FOUND, outcome: 'error' });
        this.database.afterCommit(() => this.log.error('the audit log has a fault', undefined, { fault_id: id }));
      }
      return this.locked();
    });
    return this.keep(faults);
  }

  /** Call this in a transaction. Without ids it acknowledges every open fault. Returns all the faults. */
  async acknowledge(ids: string[] | undefined, reason: string): Promise<Fault[]> {
    const before = await this.locked();
    if (ids?.some((id) => !before.some((fault) => fault.id === id)))
      throw Invalid.field('fault_ids', 'must be ids from the findings of GET /v2/audit-chain');
    const who = { user_id: caller().userId, client_id: caller().clientId, ip: requestContext().ip };
    for (const { id, text } of before.filter((fault) => isOpen(fault) && (ids?.includes(fault.id) ?? true)))
      this.writer.withChange({ ...factsAbout(id, text), ...who, action: ACKNOWLEDGED, purpose: reason });
    const faults = await this.locked();
    this.database.afterCommit(() => this.keep(faults));
    return faults;
  }

  private async locked(): Promise<Fault[]> {
    await this.database.lock('audit-fault');
    return (await readFaults(this.chain, this.keys)).faults;
  }

  private keep(faults: Fault[]): Fault[] {
    const before = this.openCount;
    this.known = faults;
    this.byEvent = new Map(faults.map((fault) => [eventIdIn(fault), fault.text]));
    if (this.openCount !== before) this.health.refresh(HEALTH_COMPONENT);
    return faults;
  }
}

function newAmong(findings: Finding[], faults: Fault[]): Finding[] {
  const unstored = new Map(findings.map((finding) => [finding.id, finding]));
  for (const { id } of faults) unstored.delete(id);
  return [...unstored.values()];
}

function factsAbout(faultId: string, text: string): EventFacts {
  const facts = factsOfSystemWork(new RequestContext(FAULT_REQUEST, []), clip(text, MAX_TEXT_LENGTH));
  return { ...facts, resource_type: 'audit-fault', resource_id: faultId };
}
