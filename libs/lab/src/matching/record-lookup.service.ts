import { Injectable } from '@nestjs/common';
import { ResidentTwin } from '#care';
import { objectsIn, type Resource } from '#fhir';
import { RequestContext, Caller, caller, requestContext } from '#platform';
import { escaped, isLive, type Query, RecordService, resourceOf, SearchService } from '#record';

const MAX_FOUND = 500;

/** Builds a search value that matches any of the values. */
export const anyOf = (values: string[]): string => values.map(escaped).join();

/** Runs work with access to the whole record, which the lab scopes imply. The audit log still names the caller. */
export function withFullAccess<T>(work: () => T): T {
  const { requestId, ip, audit } = requestContext();
  const { clientId, userId } = caller();
  const context = new RequestContext(requestId, [], ip, audit);
  context.caller = new Caller(clientId, userId, () => 'everywhere');
  return context.run(work);
}

/**
 * Reads the whole record, because a namesake or duplicate matters on any ward. Callers must not expose what it finds.
 */
@Injectable()
export class RecordLookupService {
  constructor(
    private readonly search: SearchService,
    private readonly record: RecordService,
    private readonly twin: ResidentTwin,
  ) {}

  async find(type: string, query: Query): Promise<Resource[]> {
    return (await withFullAccess(() => this.search.matching(type, query, MAX_FOUND))).map(resourceOf);
  }

  async read(references: string[]): Promise<Resource[]> {
    return (await this.record.findAll(references)).filter(isLive).map(resourceOf);
  }

  async patientOf(residentId: string): Promise<Resource | undefined> {
    const { reference } = await this.twin.referenceTo(residentId);
    const [patient] = await this.read([reference]);
    return patient && !isMerged(patient) ? patient : undefined;
  }
}

/** Whether the Patient was merged into another. */
export const isMerged = ({ link }: Resource): boolean => objectsIn(link).some(({ type }) => type === 'replaced-by');
