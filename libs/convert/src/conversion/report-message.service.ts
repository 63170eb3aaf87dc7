import { Injectable } from '@nestjs/common';
import { isJsonObject, localReference, objectsIn, type Resource } from '#fhir';
import { oruOf } from '#mapper';
import { isoInstant, Unprocessable } from '#platform';
import { countLoaded, idOf, ReadService, requireId, requireLive, resourceOf, typeOf, Versioning } from '#record';
import { newControlId } from './media.js';

const MAX_PARTS = 2000;

/** Writes a stored report as an ORU^R01 message. If the caller may not read one of its results, the request fails. */
@Injectable()
export class ReportMessageService {
  constructor(
    private readonly reads: ReadService,
    private readonly versioning: Versioning,
  ) {}

  async of(id: string): Promise<string> {
    const report = await this.read(`DiagnosticReport/${requireId(id)}`);
    const seen = new Set<string>();
    const [patient] = await this.follow([report.subject], report, seen);
    if (patient?.resourceType !== 'Patient') throw new Unprocessable("The report's subject is not a Patient.");
    const results = await this.follow(report.result, report, seen);
    const specimens = await this.follow(report.specimen, report, seen);
    const { base } = this.versioning;
    return oruOf({ report, patient, results, specimens, base, controlId: newControlId(), now: isoInstant(Date.now()) });
  }

  /** Loads the linked resources, each followed by its members. */
  private async follow(links: unknown, holder: Resource, seen: Set<string>): Promise<Resource[]> {
    const found: Resource[] = [];
    for (const link of Array.isArray(links) ? links.filter(isJsonObject) : []) {
      const text = typeof link.reference === 'string' ? link.reference : '';
      const contained = objectsIn(holder.contained).find(({ id }) => `#${String(id)}` === text) as Resource | undefined;
      const reference = contained ? `${holder.id}${text}` : localReference(text, this.versioning.base);
      if (!reference) throw new Unprocessable('The report refers to something that is not on this server.');
      if (seen.has(reference)) continue;
      if (seen.add(reference).size > MAX_PARTS) throw new Unprocessable(`The report has over ${MAX_PARTS} parts.`);
      const resource = contained ?? (await this.read(reference));
      found.push(resource, ...(await this.follow(resource.hasMember, contained ? holder : resource, seen)));
    }
    return found;
  }

  private async read(reference: string): Promise<Resource> {
    const row = await this.reads.current(typeOf(reference), idOf(reference));
    requireLive(row);
    countLoaded([row]);
    return resourceOf(row);
  }
}
