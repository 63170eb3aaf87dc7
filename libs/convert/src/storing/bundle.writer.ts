import { Injectable } from '@nestjs/common';
import type { JsonObject } from '#fhir';
import { BundleService, type WriteResult } from '#record';
import type { StoreOutcome } from './entries.js';
import { EntryMatchService } from './entry-match.service.js';
import { PatientMergeService } from './patient-merge.service.js';

interface Stored extends StoreOutcome {
  /** The transaction-response Bundle, as JSON. */
  response: string;
  results: WriteResult[];
}

/** Stores a template's output as one FHIR transaction. */
@Injectable()
export class BundleWriter {
  constructor(
    private readonly bundles: BundleService,
    private readonly merges: PatientMergeService,
    private readonly matcher: EntryMatchService,
  ) {}

  /** @param messageOf Returns the text to keep for review if the identity check fails. */
  async store(entries: JsonObject[], messageOf: (() => string) | null): Promise<Stored> {
    const { left: entry, warnings: ofMerges } = await this.merges.apply(entries, messageOf ?? undefined);
    const { warnings: ofMatching, doubt, settlesDoubts } = await this.matcher.match(entry);
    const { text, results } = await this.bundles.transact(
      { resourceType: 'Bundle', type: 'transaction', entry },
      messageOf,
    );
    // Warnings with a path are the validator's, about the template's output, and are left out.
    const warnings = results.flatMap((result) => result.warnings.filter(({ path }) => path === ''));
    return {
      response: text,
      results,
      doubt,
      settlesDoubts,
      warnings: [
        ...new Set([...(doubt ? [doubt] : []), ...ofMerges, ...ofMatching, ...warnings.map(({ message }) => message)]),
      ],
    };
  }
}
