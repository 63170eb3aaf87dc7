import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import type { Resource } from '#fhir';
import { Conflict } from '#platform';
import { residentsOf, resourceOf } from '../store/versions.js';
import { Criteria } from './criteria.js';
import { runAsSystem } from './rights/rights.js';
import { SearchRepository } from './search.repository.js';

const MAX_OBSERVATIONS = 5000;

@Injectable()
export class ResidentObservations {
  constructor(
    private readonly criteria: Criteria,
    private readonly repository: SearchRepository,
  ) {}

  /**
   * Finds the Observations about this Patient alone that have these LOINC codes and are dated between two days, or are
   * undated and were stored since the first day. Twins are left out. The caller must have checked reach and
   * `record:read`; SMART scopes do not apply to `/v2`.
   */
  async coded(patient: string, codes: string[], from: string, to: string): Promise<Resource[]> {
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
      const rows = await runAsSystem(() => {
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
