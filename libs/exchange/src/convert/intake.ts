import { Injectable } from '@nestjs/common';
import { isJsonObject, isResourceType, type JsonObject, objectsIn, type Resource } from '#fhir';
import { isBundle } from '#mapper';
import { DomainError } from '#platform';
import { BundleService, parseBody, type WriteResult } from '#record';
import { IdentityChecks } from './identity-checks.js';
import { PatientMerges } from './patient-merges.js';

interface Stored {
  /** The transaction-response. */
  response: string;
  results: WriteResult[];
  warnings: string[];
}

/** Stores what a template gave, as one transaction on the record's one write path. */
@Injectable()
export class Intake {
  constructor(
    private readonly bundles: BundleService,
    private readonly merges: PatientMerges,
    private readonly identities: IdentityChecks,
  ) {}

  async store(output: string): Promise<Stored> {
    const entry = await this.merges.carryOut(entriesOf(parseBody(output)));
    const doubts: string[] = [];
    for (const one of entry) doubts.push(...(await this.identities.check(one)));
    const { text, results } = await this.bundles.transact({ resourceType: 'Bundle', type: 'transaction', entry });
    const outdated = results.flatMap(({ warnings }) => warnings.filter(({ code }) => code === 'conflict'));
    const warnings = [...doubts, ...outdated.map(({ message }) => message)];
    return { response: text, results, warnings: [...new Set(warnings)] };
  }
}

/** A batch or a collection is stored whole or not at all too. What has no request is put under its id, if it has one. */
function entriesOf(output: unknown): JsonObject[] {
  if (!isJsonObject(output) || typeof output.resourceType !== 'string' || !isResourceType(output.resourceType))
    throw new DomainError(422, "The template's output is not a FHIR resource, so it cannot be stored.");
  const isList = isBundle(output) && ['transaction', 'batch', 'collection'].includes(String(output.type));
  return (isList ? objectsIn(output.entry) : [{ resource: output }]).map((entry: JsonObject) => {
    if (entry.request ?? !isJsonObject(entry.resource)) return entry;
    const { resourceType, id } = entry.resource as Resource;
    return {
      ...entry,
      request: id ? { method: 'PUT', url: `${resourceType}/${id}` } : { method: 'POST', url: resourceType },
    };
  });
}
