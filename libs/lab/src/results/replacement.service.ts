import { Injectable } from '@nestjs/common';
import { nextVersion } from '#database';
import { auditContext } from '#platform';
import type { LabReport, Reading, Replaced } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { withStep } from '../report/steps.js';
import { ResultDeliveryJob } from './result-delivery.job.js';
import { ResultWriter, WITHDRAWN } from './result.writer.js';
import { testOf } from '../matching/candidates.js';
import { RecordLookupService } from '../matching/record-lookup.service.js';

/** Whether some of the report's results would be restored if the reports that replaced them were withdrawn. */
export const isReplaced = ({ review }: LabReport): boolean => Object.keys(review.replaced ?? {}).length > 0;

/** Withdraws the results that a report replaces, and brings them back if it is itself withdrawn. The caller holds the reports' lock. */
@Injectable()
export class ReplacementService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly lookup: RecordLookupService,
    private readonly resultWriter: ResultWriter,
    private readonly delivery: ResultDeliveryJob,
  ) {}

  /**
   * Returns the report with a list of those it replaced. Correcting one test leaves an earlier report's other tests.
   */
  async replace(report: LabReport, reading: Reading, earlier: LabReport[]): Promise<LabReport> {
    const tests = new Set(reading.results.map(testOf));
    const direct = earlier.map(({ id }) => id);
    // Results that the earlier reports replaced must not be restored beside this report's if those are withdrawn.
    const replaces = [...new Set([...direct, ...earlier.flatMap(({ review }) => review.replaces ?? [])])];
    for (const id of replaces) {
      const before = await this.reports.findAny(id);
      if (before?.resident_id !== report.resident_id) continue;
      const all = observationsOf(before);
      const same = all.filter((_, at) =>
        before.reading?.results.slice(at, at + 1).some((row) => tests.has(testOf(row))),
      );
      const replaced = { ...before.review.replaced };
      const references = same.length === 0 && direct.includes(id) ? all : same;
      for (const one of await this.lookup.read([...before.filed.slice(0, 1), ...references])) {
        const reference = `${one.resourceType}/${one.id}`;
        const { status, by } = replaced[reference] ?? { status: one.status as string, by: [] };
        if (status !== WITHDRAWN && references.length > 0) replaced[reference] = { status, by: [...by, report.id] };
      }
      await this.settle(before, replaced, 'replaced');
    }
    return { ...report, review: { ...report.review, replaces } };
  }

  async undo({ id, review }: LabReport): Promise<void> {
    for (const earlier of review.replaces ?? []) {
      const before = await this.reports.findAny(earlier);
      if (!before) continue;
      const remaining: Record<string, Replaced> = {};
      for (const [reference, { status, by }] of Object.entries(before.review.replaced ?? {}))
        remaining[reference] = { status, by: by.filter((other) => other !== id) };
      await this.settle(before, remaining, 'restored');
    }
  }

  /** Brings the record and an earlier report in line with what replaces its results now. */
  private async settle(before: LabReport, entries: Record<string, Replaced>, step: string): Promise<void> {
    if (JSON.stringify(entries) === JSON.stringify(before.review.replaced ?? {})) return;
    const began = performance.now();
    const replaced = Object.fromEntries(Object.entries(entries).filter(([, { by }]) => by.length > 0));
    const isWhole = observationsOf(before).every((reference) => reference in replaced);
    const statusOf = (reference: string): string =>
      reference === before.filed[0] && !isWhole ? 'corrected' : WITHDRAWN;
    await this.resultWriter.mark(
      new Map(Object.entries(entries).map(([one, { status }]) => [one, one in replaced ? statusOf(one) : status])),
    );
    const latest = Object.values(replaced)[0]?.by.at(-1);
    const note = latest ? `Replaced ${isWhole ? '' : 'in part '}by lab-report/${latest}` : null;
    const status = isWhole ? 'rejected' : 'approved';
    const report: LabReport = { ...nextVersion(before), status, review: { ...before.review, replaced, note } };
    const { detail } = auditContext();
    await this.reports.update(
      withStep(report.delivery ? await this.delivery.queue(report) : report, step, began),
      before,
    );
    auditContext().detail = detail;
  }
}

/** The Observations follow the DiagnosticReport in the order of the rows. */
function observationsOf({ filed }: LabReport): string[] {
  return filed.filter((reference) => reference.startsWith('Observation/'));
}
