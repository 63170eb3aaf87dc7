import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import type { Resource } from '#fhir';
import { RequestContext, Caller, Conflict, requestContext } from '#platform';
import { residentsOf, resourceOf } from '../store/versions.js';
import { Criteria } from './criteria.js';
import { SearchRepository } from './search.repository.js';

const MAX_OBSERVATIONS = 5000;

@Injectable()
export class ResidentObservations {
  constructor(
    private readonly criteria: Criteria,
    private readonly repository: SearchRepository,
  ) {}

  /**
   * What others have stored about one Patient alone, under these LOINC codes, between two days, and what has no time
   * and was stored since the first. Twins are left out.
   * The caller has been found to reach the resident and to hold `record:read`; SMART scopes do not apply to `/v2`.
   */
  async coded(patient: string, codes: string[], from: string, to: string): Promise<Resource[]> {
    const call = Object.assign(new RequestContext(requestContext().requestId, []), { caller: Caller.system });
    const found = new Map<string, Resource>();
    const dated = [
      ['date', `ge${from}`],
      ['date', `le${to}`],
    ] as const;
    const undated = [
      ['date:missing', 'true'],
      ['_lastUpdated', `ge${from}`],
    ] as const;
    const queries = chunks(codes, 500).flatMap((part) =>
      [dated, undated].map((time) => [['subject', patient], ['combo-code', part.join(',')], ...time] as const),
    );
    for (const query of queries) {
      const rows = await call.run(async () => {
        const criteria = query.map(([name, value]) => this.criteria.read('Observation', name, value));
        return this.repository.loaded('Observation', criteria, MAX_OBSERVATIONS + 1);
      });
      if (rows.length > MAX_OBSERVATIONS)
        throw new Conflict(`Over ${MAX_OBSERVATIONS} Observations from ${from} to ${to} have the items' codes.`);
      for (const row of rows)
        if (!row.is_read_only && residentsOf(row).length === 1) found.set(row.reference, resourceOf(row));
    }
    return [...found.values()];
  }
}
