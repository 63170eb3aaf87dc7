import { Injectable } from '@nestjs/common';
import { AuditWriter, factsOfSystemWork } from '#audit';
import { Database } from '#database';
import { type AuditAction, httpStatusOf } from '#http';
import { RequestContext, Caller, requestContext, Forbidden, type StoredGrant, TooMany } from '#platform';
import { ClientRepository } from '../client/client.repository.js';
import { ReadGuardService } from '../limits/read-guard.service.js';
import { UserRepository } from '../user/user.repository.js';
import { CallerService } from './caller.service.js';

/** What the audit log says of a piece of background work. */
export interface BackgroundAuditEntry {
  action: AuditAction;
  resource_type: string;
  /** This is also the events' request id, by which they are found. */
  resource_id: string;
  /** These override the defaults, for a failure that the server records on someone's behalf. */
  outcome?: string;
  client_id?: string | null;
  user_id?: string | null;
}

export type Runner = <T>(work: () => Promise<T>) => Promise<T>;

export class RightsWithdrawn extends Forbidden {
  constructor() {
    super('The client or user who asked for this has been disabled or deleted.');
  }
}

/** Does work on someone's behalf after their request has ended, with the rights that they have by then. */
@Injectable()
export class RunAsService {
  constructor(
    private readonly clients: ClientRepository,
    private readonly users: UserRepository,
    private readonly callers: CallerService,
    private readonly guard: ReadGuardService,
    private readonly writer: AuditWriter,
    private readonly database: Database,
  ) {}

  async as<T>(grant: StoredGrant, requestId: string, work: () => Promise<T>, ip: string | null = null): Promise<T> {
    return (await this.runnerFor(grant, requestId, ip))(work);
  }

  /** Reads the rights once, for pieces of work that follow one another closely. Each gets a request context of its own. */
  async runnerFor(grant: StoredGrant, requestId: string, ip: string | null = null): Promise<Runner> {
    const caller = await this.callerFor(grant);
    return (work) => {
      const context = new RequestContext(requestId, [], ip);
      context.caller = caller;
      return context.run(work);
    };
  }

  /** Call this within `as`. It runs one transaction, which ends with the audit event of all that the work touched. */
  commit<T>(auditEntry: BackgroundAuditEntry, work: () => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      const result = await work();
      this.audit(auditEntry);
      return result;
    });
  }

  /** Call this within `as`, outside a transaction. It applies the mass-read guard to what the work has read. */
  async admitReading(auditEntry: BackgroundAuditEntry): Promise<void> {
    const context = requestContext();
    context.audit.read(...context.audit.residentIds);
    try {
      await this.guard.admit(context);
    } catch (error) {
      if (error instanceof TooMany)
        await this.database.commitPromptly(() => this.audit(auditEntry, httpStatusOf(error)));
      throw error;
    }
  }

  private audit(auditEntry: BackgroundAuditEntry, refusal?: number): void {
    const context = requestContext();
    const { audit, caller } = context;
    this.writer.withChange({
      ...factsOfSystemWork(context, audit.detail),
      ip: context.ip,
      user_id: caller?.userId ?? null,
      client_id: caller?.clientId ?? null,
      alert: audit.alert,
      outcome: audit.denied ? 'denied' : 'success',
      status: refusal ?? null,
      ...auditEntry,
    });
  }

  private async callerFor({ client_id, user_id, scope, resident_id }: StoredGrant): Promise<Caller> {
    if (client_id === null) return Caller.system;
    const client = await this.clients.find(client_id);
    if (!client?.active || (user_id && !(await this.users.find(user_id))?.active)) throw new RightsWithdrawn();
    return this.callers.of(client, user_id, scope, { residentId: resident_id }, false);
  }
}
