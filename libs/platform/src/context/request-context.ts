import { AsyncLocalStorage } from 'node:async_hooks';
import type { Caller } from './caller.js';
import { AuditContext } from './audit-context.js';

const storage = new AsyncLocalStorage<RequestContext>();

/** The context of one API request, or of one piece of background work. */
export class RequestContext {
  caller: Caller | undefined;

  /** @param scopes The scopes that the request needs. Their organization limits apply to all its queries. */
  constructor(
    readonly requestId: string,
    public scopes: readonly string[],
    readonly ip: string | null = null,
    readonly audit = new AuditContext(),
  ) {}

  /** Runs part of this request under the organization limits of other scopes. */
  withScopes<T>(scopes: readonly string[], work: () => T): T {
    const context = new RequestContext(this.requestId, scopes, this.ip, this.audit);
    context.caller = this.caller;
    return context.run(work);
  }

  run<T>(work: () => T): T {
    return storage.run(this, work);
  }
}

export function requestContext(): RequestContext {
  const context = storage.getStore();
  if (!context) throw new Error('This code must run inside a RequestContext.');
  return context;
}

export function caller(): Caller {
  const { caller } = requestContext();
  if (!caller) throw new Error('This code must run for an authenticated caller.');
  return caller;
}

export function auditContext(): AuditContext {
  return requestContext().audit;
}
