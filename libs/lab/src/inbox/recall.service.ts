import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { nextVersion } from '#database';
import { isLive, residentsOf, resourceOf, type StoredResource } from '#record';
import type { LabReport } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { auditEntryOf, withStep } from '../report/steps.js';
import { isWithdrawn } from './attachments.js';
import { RejectionService } from '../results/rejection.service.js';
import { isReplaced } from '../results/replacement.service.js';

const STEP = 'recalled';

const isActive = (report: LabReport): boolean => isReplaced(report) || report.status !== 'rejected';

/** A recalled report was withdrawn with its carrier, so its document is read again if the carrier returns. */
export const isRecalled = ({ status, steps }: LabReport): boolean =>
  status === 'rejected' && steps.some(({ name }) => name === STEP);

/**
 * Withdraws a report when its carrier, the resource it was attached to, is deleted, withdrawn or moved to another
 * resident.
 */
@Injectable()
export class RecallService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly rejection: RejectionService,
    private readonly runAs: RunAsService,
  ) {}

  async follow(carrier: string, row: StoredResource | null): Promise<void> {
    const isGone = !isLive(row) || isWithdrawn(resourceOf(row));
    const [residentId = null] = row ? residentsOf(row) : [];
    const note = `${carrier} has been deleted, withdrawn, superseded or given another subject`;
    // A carrier that named nobody may gain the resident whom its report had found already.
    const isMisfiled = ({ claimed_id, resident_id }: LabReport): boolean =>
      claimed_id !== residentId && (claimed_id ?? resident_id) !== residentId;
    for (const report of (await this.reports.carriedBy(carrier)).filter(isActive))
      if (isGone || isMisfiled(report))
        await this.runAs.commit(auditEntryOf(report.id), () => this.recall(report.id, note));
  }

  private async recall(id: string, note: string): Promise<void> {
    const began = performance.now();
    await this.reports.lock();
    const before = await this.reports.findAny(id);
    if (!before || !isActive(before)) return;
    const report =
      before.status === 'processing'
        ? { ...before, origin: { ...before.origin, doubt: note } }
        : await this.rejection.reject(before, note);
    await this.reports.update(withStep(nextVersion(report), STEP, began), before);
    if (before.status !== 'processing') await this.reopenRepeats(before);
  }

  /** Sends the duplicates of a recalled report to review, because one from another carrier is now the only copy. */
  private async reopenRepeats(recalled: LabReport): Promise<void> {
    const name = `lab-report/${recalled.id}`;
    for (const before of await this.reports.repeatsOf(recalled)) {
      if (before.carrier === recalled.carrier) continue;
      const reasons = [`It repeats ${name}, which its sender has taken back`, ...before.review.reasons.slice(1)];
      const report: LabReport = {
        ...nextVersion(before),
        status: 'review_required',
        review: { ...before.review, reasons, duplicate_of: null },
      };
      await this.reports.update(withStep(report, 'reopened', performance.now()), before);
    }
  }
}
