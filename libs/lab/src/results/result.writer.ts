import { hash, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { parseFhirJson, type Resource, stringifyFhirJson } from '#fhir';
import { caller, Conflict, Settings } from '#platform';
import { replacing, WriteService } from '#record';
import { ANY_TYPE } from '../extract/upload-form.service.js';
import { provenanceOf } from '../fhir/provenance.js';
import { type Identified, referenceTo, resourcesOf } from '../fhir/report.js';
import type { LabReport, Reading } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { RecordLookupService, withFullAccess } from '../matching/record-lookup.service.js';
import { fulfilledOrders } from '../matching/orders.js';

/** A larger original is stored as a Binary, so that a page of search results stays small. */
const MAX_INLINE_BYTES = 512 * 1024;

export const WITHDRAWN = 'entered-in-error';

/** Writes a report's results to the record in one transaction. The caller holds the reports' lock. */
@Injectable()
export class ResultWriter {
  constructor(
    private readonly reports: ReportRepository,
    private readonly lookup: RecordLookupService,
    private readonly writer: WriteService,
    private readonly settings: Settings,
  ) {}

  async store(report: LabReport, reading: Reading, isReviewed: boolean): Promise<LabReport> {
    const { id, resident_id, sha256, origin } = report;
    const patient = await this.lookup.patientOf(resident_id ?? '');
    if (!patient) throw new Conflict('The resident has been deleted or merged. Choose another.');
    const subject = { reference: `Patient/${patient.id}` };
    const orders = await this.lookup.find('ServiceRequest', [
      ['patient', String(patient.id)],
      ['status', 'active'],
    ]);

    const original = await this.reports.original(id);
    const contentType = origin.media_type ?? ANY_TYPE;
    const data = original.toString('base64');
    const binary =
      original.length > MAX_INLINE_BYTES
        ? { resourceType: 'Binary', id: randomUUID(), contentType, securityContext: subject, data }
        : undefined;
    const presentedForm = {
      contentType,
      ...(binary ? { url: referenceTo(binary) } : { data }),
      size: original.length,
      hash: hash('sha1', original, 'base64'),
    };
    const results = resourcesOf(reading, {
      id,
      subject,
      presentedForm,
      zone: this.settings.timeZone,
      ordersOf: fulfilledOrders(reading, orders),
      isPartial: reading.partial && reading.pages.length > 0,
    });
    const { userId, clientId } = caller();
    const reviewer = { system: `urn:rai-api:${userId ? 'user' : 'client'}`, value: userId ?? clientId ?? '' };
    const source = { sha256, laboratory: reading.laboratory.name, reviewer: isReviewed ? reviewer : undefined };
    const all: Identified[] = [...results, provenanceOf(results, source), ...(binary ? [binary] : [])];

    // Each resource is serialized and parsed again, so that it is validated exactly as it will be stored.
    const requests = all.map((one) => replacing(parseFhirJson(stringifyFhirJson(one)) as Resource));
    await withFullAccess(() =>
      this.writer.write(requests.map((one) => ({ ...one, mustExist: false, mustBeNew: true }))),
    );
    return { ...report, status: 'approved', filed: all.map(referenceTo) };
  }

  withdraw({ filed }: LabReport): Promise<void> {
    const results = filed.filter((reference) => /^(Diagnostic|Observation)/.test(reference));
    return this.mark(new Map(results.map((reference) => [reference, WITHDRAWN])));
  }

  /** Sets the status of each resource. The map is keyed by reference. */
  async mark(statuses: Map<string, string>): Promise<void> {
    const changed = (await this.lookup.read([...statuses.keys()])).flatMap((one) => {
      const status = statuses.get(`${one.resourceType}/${one.id}`);
      return status === one.status ? [] : [replacing({ ...one, status })];
    });
    if (changed.length > 0) await withFullAccess(() => this.writer.write(changed));
  }
}
