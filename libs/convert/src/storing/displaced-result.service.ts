import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { extensionOf, type JsonObject, KEY_SYSTEM, objectsIn, type Resource } from '#fhir';
import { BundleService, Twins } from '#record';
import { withoutExtension } from './entries.js';
import { DISPLACED, valuesOf } from './result-pairs.js';

export const displacing = (report: Resource, results: Resource[]): JsonObject => ({
  url: DISPLACED,
  extension: [report, ...results].map(({ resourceType, id, meta }) => ({
    url: 'version',
    valueString: `${resourceType}/${id}/${String(meta?.versionId)}`,
  })),
});

const referenceTo = ({ resourceType, id }: Resource): string => `${resourceType}/${id}`;

/**
 * A correction that arrives before its original looks as if it changed the time of an earlier draw. When the original
 * arrives, this service restores the earlier draw as a separate report.
 */
@Injectable()
export class DisplacedResultService {
  constructor(
    private readonly twins: Twins,
    private readonly bundles: BundleService,
  ) {}

  /** Returns the corrected report as it is afterwards. */
  async restore(report: Resource): Promise<Resource> {
    const urls = new Map<unknown, string>();
    const versions: { before: Resource; now: Resource }[] = [];
    const own = [referenceTo(report), ...objectsIn(report.result).map(({ reference }) => reference)];
    for (const { valueString } of objectsIn(extensionOf(report, DISPLACED)?.extension)) {
      const [type = '', id = '', version] = String(valueString).split('/');
      if (!own.includes(`${type}/${id}`)) continue;
      const now = await this.twins.read(type, id);
      const before = await this.twins.read(type, id, Number(version));
      // Anyone who may update the report could have listed a version, so it must be about this same resident.
      if (![before, now].every(({ subject }) => JSON.stringify(subject) === JSON.stringify(report.subject)))
        return report;
      versions.push({ before, now });
      urls.set(referenceTo(before), `urn:uuid:${randomUUID()}`);
    }
    const entry = versions.flatMap(({ before, now }) => {
      const { id: _id, meta: _meta, ...copy } = before;
      const keys = valuesOf(before, KEY_SYSTEM);
      const kept: Resource = {
        ...withoutExtension(now, DISPLACED),
        identifier: objectsIn(now.identifier).filter(({ value }) => !keys.includes(value)),
      };
      if (before.result) {
        const earlier = objectsIn(before.result).map(({ reference }) => reference);
        copy.result = earlier.map((reference) => ({ reference: urls.get(reference) ?? reference }));
        kept.result = objectsIn(now.result).filter(
          ({ reference }) => urls.has(reference) || !earlier.includes(reference),
        );
      }
      for (const name of ['identifier', 'result']) if (objectsIn(kept[name]).length === 0) delete kept[name];
      return [
        {
          fullUrl: urls.get(referenceTo(before)),
          resource: copy,
          request: { method: 'POST', url: before.resourceType },
        },
        { resource: kept, request: { method: 'PUT', url: referenceTo(now) } },
      ];
    });
    await this.bundles.transact({ resourceType: 'Bundle', type: 'transaction', entry }, null);
    return this.twins.read('DiagnosticReport', String(report.id));
  }
}
