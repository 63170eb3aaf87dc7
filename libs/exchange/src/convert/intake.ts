import { Injectable } from '@nestjs/common';
import type { JsonObject } from '#fhir';
import { BundleService, type WriteResult } from '#record';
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
  ) {}

  /** @param messageOf What is kept for a person if it is about another person than its number names. */
  async store(entries: JsonObject[], messageOf: (() => string) | null): Promise<Stored> {
    const { left: entry, warnings: ofMerges } = await this.merges.carryOut(entries, messageOf ?? undefined);
    const { text, results } = await this.bundles.transact(
      { resourceType: 'Bundle', type: 'transaction', entry },
      messageOf,
    );
    // Those that name an element are the validator's, about what the template made.
    const warnings = results.flatMap((result) => result.warnings.filter(({ path }) => path === ''));
    return {
      response: text,
      results,
      warnings: [...new Set([...ofMerges, ...warnings.map(({ message }) => message)])],
    };
  }
}
