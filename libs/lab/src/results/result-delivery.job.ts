import { buffer } from 'node:stream/consumers';
import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { retryAt } from '#events';
import { isJsonObject, objectsIn, type Resource, stringifyFhirJson } from '#fhir';
import { type JobKind, JobsService, type Run } from '#jobs';
import {
  Outbound,
  type OutboundResponse,
  OutboundError,
  type OutboundRequest,
  retryAfterIn,
  Settings,
  SYSTEM_GRANT,
} from '#platform';
import { FHIR_JSON } from '#record';
import { SourceFailed, tokenFor } from '#sync';
import { clip, displayText } from '#text';
import type { LabReport } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { auditEntryOf, withStep } from '../report/steps.js';
import { anyOf, RecordLookupService } from '../matching/record-lookup.service.js';

const GIVE_UP_MILLISECONDS = 86_400_000;
const RETRYABLE_STATUSES = [401, 408, 409, 429];

interface Attempt {
  status: 'delivered' | 'pending' | 'failed';
  outcome: string;
  /** The seconds that the other server asked for in Retry-After. */
  pause?: number;
}

/** Sends a report's stored resources to the outside FHIR server. It uses PUT by id, so a retry makes no copies. */
@Injectable()
export class ResultDeliveryJob implements JobKind<string> {
  readonly name = 'lab-delivery';
  readonly slots = 1;
  readonly isChore = true;

  constructor(
    private readonly reports: ReportRepository,
    private readonly lookup: RecordLookupService,
    private readonly outbound: Outbound,
    private readonly runAs: RunAsService,
    private readonly settings: Settings,
    private readonly jobs: JobsService,
  ) {
    jobs.register(this);
  }

  get isSetUp(): boolean {
    return this.settings.lab.destination !== undefined;
  }

  /** The caller must be in the transaction that stores the report. A pending job will send the latest state. */
  async queue(report: LabReport): Promise<LabReport> {
    if (!this.isSetUp || report.delivery?.status === 'pending') return report;
    await this.jobs.start(this, { grant: SYSTEM_GRANT, input: report.id, state: { progress: {} } });
    return { ...report, delivery: { status: 'pending', attempts: 0, outcome: null } };
  }

  run({ job, signal }: Run<string>): Promise<number | undefined> {
    return this.runAs.as(job.grant, job.input, async () => {
      const began = performance.now();
      const sent = await this.reports.findAny(job.input);
      if (sent?.delivery?.status !== 'pending') return undefined;
      const attempt = await this.attempt(sent, signal);
      signal.throwIfAborted();
      const { outcome, pause } = attempt;
      const auditEntry = { ...auditEntryOf(sent.id), action: 'notify' as const };
      return this.runAs.commit(
        { ...auditEntry, outcome: attempt.status === 'delivered' ? 'success' : 'failure' },
        async () => {
          await this.reports.lock();
          const before = await this.reports.findAny(sent.id);
          if (!before?.delivery) return undefined;
          const isLate = attempt.status === 'pending' && Date.now() - job.created_at > GIVE_UP_MILLISECONDS;
          const status = before.version !== sent.version ? 'pending' : isLate ? 'failed' : attempt.status;
          const report = { ...before, delivery: { status, outcome, attempts: before.delivery.attempts + 1 } };
          const step = status === 'delivered' ? status : 'not delivered';
          await this.reports.update(status === 'pending' ? report : withStep(report, step, began), before);
          return status === 'pending' ? retryAt(report.delivery.attempts, pause) - Date.now() : undefined;
        },
      );
    });
  }

  private async attempt({ resident_id, filed }: LabReport, signal: AbortSignal): Promise<Attempt> {
    const { destination } = this.settings.lab;
    if (!destination) return { status: 'pending', outcome: 'RAI_LAB_FHIR_URL is not set where jobs run.' };
    const identifiers = objectsIn((await this.lookup.patientOf(resident_id ?? ''))?.identifier).flatMap(
      ({ system, value }) =>
        typeof system === 'string' && typeof value === 'string' ? `${anyOf([system])}|${anyOf([value])}` : [],
    );
    if (identifiers.length === 0)
      return { status: 'failed', outcome: 'The resident has no identifier by which the other server could know them.' };
    const patient = { reference: `Patient?identifier=${identifiers.map(encodeURIComponent).join()}` };
    const entry = (await this.lookup.read(filed)).map((stored) => ({
      fullUrl: `${destination.url}/${stored.resourceType}/${stored.id}`,
      resource: forOutside(stored, patient),
      request: { method: 'PUT', url: `${stored.resourceType}/${stored.id}` },
    }));

    const limits = {
      milliseconds: 120_000,
      maxBytes: 100_000_000,
      signal,
      trustedHost: new URL(destination.url).host,
    };
    const send = (url: string, request: Partial<OutboundRequest>): Promise<OutboundResponse<string>> =>
      this.outbound.send(url, { ...limits, ...request });
    try {
      const token = destination.clientId ? await tokenFor(destination, send) : destination.token;
      // The status alone tells whether it was delivered, so a body that cannot be read must not fail it.
      const response = await this.outbound.open(destination.url, {
        ...limits,
        method: 'POST',
        headers: { 'content-type': FHIR_JSON, accept: FHIR_JSON, ...(token && { authorization: `Bearer ${token}` }) },
        body: stringifyFhirJson({ resourceType: 'Bundle', type: 'transaction', entry }),
      });
      return attemptOf({ ...response, body: displayText(await buffer(response.body)) });
    } catch (error) {
      if (!(error instanceof OutboundError || error instanceof SourceFailed)) throw error;
      return {
        status: error instanceof OutboundError && error.isRefusal ? 'failed' : 'pending',
        outcome: error.message,
      };
    }
  }
}

/**
 * The local ids of the Patient and of orders are left out, because on the other server they mean nothing or someone
 * else.
 */
function forOutside({ basedOn: _, meta, ...resource }: Resource, patient: object): Resource {
  return {
    ...resource,
    meta: meta?.profile ? { profile: meta.profile } : undefined,
    subject: resource.subject ? patient : undefined,
    securityContext: resource.securityContext ? patient : undefined,
  };
}

function attemptOf({ status, headers, body }: OutboundResponse<string>): Attempt {
  const outcome = `The server answered ${status}.`;
  if (status < 300) return { status: 'delivered', outcome };
  const isRetryable = status >= 500 || RETRYABLE_STATUSES.includes(status);
  return {
    status: isRetryable ? 'pending' : 'failed',
    outcome: outcome + errorTextIn(body),
    pause: retryAfterIn(headers),
  };
}

function errorTextIn(body: string): string {
  try {
    const [issue] = objectsIn((JSON.parse(body) as Resource).issue);
    const text = issue?.diagnostics ?? (isJsonObject(issue?.details) ? issue.details.text : undefined);
    return typeof text === 'string' ? ` ${clip(text, 300)}` : '';
  } catch {
    return '';
  }
}
