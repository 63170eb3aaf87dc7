import { Injectable } from '@nestjs/common';
import { RunAsService, RightsWithdrawn } from '#access';
import { type JsonObject, localReference, objectsIn, type Resource } from '#fhir';
import { type JobKind, JobsService, type Run } from '#jobs';
import { caller, OrganizationLimits, smartNeed, SYSTEM_GRANT } from '#platform';
import {
  isLive,
  RecordService,
  residentsOf,
  resourceOf,
  Rights,
  type StoredResource,
  Twins,
  typeOf,
  Versioning,
} from '#record';
import type { LabReport } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { attachmentsIn, CARRIER_TYPES, isPreliminary, isWithdrawn, replacedBy } from './attachments.js';
import { hashOf, InboxService } from './inbox.service.js';
import { isRecalled, RecallService } from './recall.service.js';

const MAX_ATTACHMENTS = 20;
const subjectOf = (resource: Resource | undefined): unknown => objectsIn([resource?.subject])[0]?.reference;
const TO_STORE = [smartNeed('DiagnosticReport', 'c'), smartNeed('Observation', 'c')];

/** Hands the inbox the lab reports that are written to the record as attachments, over FHIR or by the HL7 feed. */
@Injectable()
export class AttachmentJob implements JobKind<string> {
  readonly name = 'lab-attachment';
  readonly slots = 1;
  readonly isChore = true;

  constructor(
    private readonly inbox: InboxService,
    private readonly reports: ReportRepository,
    private readonly recall: RecallService,
    private readonly record: RecordService,
    private readonly rights: Rights,
    private readonly limits: OrganizationLimits,
    private readonly versioning: Versioning,
    private readonly runAs: RunAsService,
    jobs: JobsService,
    twins: Twins,
  ) {
    jobs.register(this);
    twins.watch(CARRIER_TYPES, async ({ reference, now, before, isLoaded }) => {
      const resource = now?.resource;
      const previous = before?.resource;
      const held = new Set((previous ? attachmentsIn(previous) : []).map(({ data, url }) => data ?? url));
      const hasNews = resource && !isLoaded && attachmentsIn(resource).some(({ data, url }) => !held.has(data ?? url));
      // The resource may since have lost the attachment, so the stored reports are checked too.
      const isRecalled =
        previous &&
        isTakenBack(previous, resource) &&
        (held.size > 0 || (await reports.carriedBy(reference)).length > 0);
      const known = previous ? replacedBy(previous) : [];
      const isReplacing = resource && replacedBy(resource).some((target) => !known.includes(target));
      if (hasNews || isRecalled || (isReplacing && (await this.replacedCarriers(resource)).length > 0))
        await jobs.start(this, { grant: caller().storedGrant, input: reference, state: { progress: {} } });
    });
  }

  async run({ job }: Run<string>): Promise<void> {
    try {
      await this.runAs.as(job.grant, job.id, () => this.take(job.input));
    } catch (error) {
      if (!(error instanceof RightsWithdrawn)) throw error;
      await this.runAs.as(SYSTEM_GRANT, job.id, () => this.take(job.input, error.message));
    }
  }

  private async take(carrier: string, given?: string): Promise<void> {
    const row = await this.record.find(carrier);
    await this.recall.follow(carrier, row);
    if (!isLive(row)) return;
    const resource = resourceOf(row);
    const [claimed_id] = residentsOf(row);
    await this.recallReplaced(resource, row);
    const isUnfinished = [resource, ...(await this.resultsOf(resource))].some(isPreliminary);
    const doubt =
      given ??
      (isUnfinished ? `${carrier} is not final` : undefined) ??
      ((await this.mayStoreFor(claimed_id)) ? undefined : 'Its sender may not store results');
    for (const attachment of attachmentsIn(resource).slice(0, MAX_ATTACHMENTS)) {
      const bytes = await this.bytesOf(attachment, row);
      if (!bytes?.length) continue;
      const sha256 = hashOf(bytes);
      const isTaken = (one: LabReport): boolean =>
        one.sha256 === sha256 && one.claimed_id === (claimed_id ?? null) && !isRecalled(one);
      if ((await this.reports.carriedBy(carrier)).some(isTaken)) continue;
      const file_name = typeof attachment.title === 'string' ? attachment.title : carrier;
      await this.inbox.receive(bytes, {
        source: 'record',
        file_name,
        carrier,
        claimed_id,
        doubt,
        isPreliminary: isUnfinished,
      });
    }
  }

  /** A sender may supersede a document by naming it in the new one, and leave its status as it is. */
  private async recallReplaced(resource: Resource, row: StoredResource): Promise<void> {
    const replaced = (await this.record.findAll(await this.replacedCarriers(resource))).filter(
      ({ reference, residents }) => reference !== row.reference && residents === row.residents,
    );
    for (const { reference } of await this.rights.permitted(replaced, 'u')) await this.recall.follow(reference, null);
  }

  private async replacedCarriers(resource: Resource): Promise<string[]> {
    const carriers: string[] = [];
    for (const target of replacedBy(resource).slice(0, MAX_ATTACHMENTS)) {
      const reference = localReference(target, this.versioning.base);
      if (reference && (await this.reports.carriedBy(reference)).length > 0) carriers.push(reference);
    }
    return carriers;
  }

  /** A message may mark its report as final while the OBX that holds the document is preliminary. */
  private async resultsOf({ result }: Resource): Promise<Resource[]> {
    const references = objectsIn(result).flatMap(
      ({ reference }) => localReference(String(reference), this.versioning.base) ?? [],
    );
    return (await this.record.findAll(references)).filter(isLive).map(resourceOf);
  }

  private async mayStoreFor(residentId: string | undefined): Promise<boolean> {
    const holds = async (scope: string): Promise<boolean> =>
      !caller().confinements(scope) &&
      (residentId ? (await this.limits.residentsWithin(scope, [residentId])).size > 0 : caller().may(scope));
    if (await holds('lab-report:write')) return true;
    for (const scope of TO_STORE) if (!(await holds(scope))) return false;
    return true;
  }

  /** No outside URL is fetched. A linked Binary is read only if it is the same resident's or the sender may read it. */
  private async bytesOf({ data, url }: JsonObject, carrier: StoredResource): Promise<Buffer | undefined> {
    if (typeof data === 'string') return Buffer.from(data, 'base64');
    const reference = localReference(String(url), this.versioning.base) ?? '';
    const binary = typeOf(reference) === 'Binary' ? await this.record.find(reference) : null;
    if (!isLive(binary)) return undefined;
    const isTheirs = binary.residents !== '' && binary.residents === carrier.residents;
    if (!isTheirs && (await this.rights.permitted([binary], 'r')).length === 0) return undefined;
    return this.bytesOf({ data: resourceOf(binary).data ?? '' }, carrier);
  }
}

function isTakenBack(previous: Resource, resource: Resource | undefined): boolean {
  return !resource || (isWithdrawn(resource) && !isWithdrawn(previous)) || subjectOf(resource) !== subjectOf(previous);
}
