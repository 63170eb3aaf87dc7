import { Injectable } from '@nestjs/common';
import { ResidentTwin } from '#care';
import { objectsIn, type Resource } from '#fhir';
import { RequestContext, Caller, caller, requestContext } from '#platform';
import { escaped, isLive, type Query, RecordService, resourceOf, SearchService } from '#record';

const MAX_FOUND = 500;

/** Any of these, as the value of a search. */
export const anyOf = (values: string[]): string => values.map(escaped).join();

/** The lab scopes stand for what is read and stored on their behalf, as `/v2`'s do for twins. The audit names the caller. */
export function unlimited<T>(work: () => T): T {
  const [{ requestId, ip, audit }, { clientId, userId }] = [requestContext(), caller()];
  const call = new RequestContext(requestId, [], ip, audit);
  call.caller = new Caller(clientId, userId, () => 'everywhere');
  return call.run(work);
}

/** Reads the whole record, as a namesake or a duplicate counts wherever it is. Nothing found here is shown as it is. */
@Injectable()
export class RecordLookupService {
  constructor(
    private readonly search: SearchService,
    private readonly record: RecordService,
    private readonly twin: ResidentTwin,
  ) {}

  async find(type: string, query: Query): Promise<Resource[]> {
    return (await unlimited(() => this.search.matching(type, query, MAX_FOUND))).map(resourceOf);
  }

  async read(references: string[]): Promise<Resource[]> {
    return (await this.record.findAll(references)).filter(isLive).map(resourceOf);
  }

  async patientOf(residentId: string): Promise<Resource | undefined> {
    const { reference } = await this.twin.referenceTo(residentId);
    const [patient] = await this.read([reference]);
    return patient && !isRetired(patient) ? patient : undefined;
  }
}

/** It was merged into another. */
export const isRetired = ({ link }: Resource): boolean => objectsIn(link).some(({ type }) => type === 'replaced-by');
