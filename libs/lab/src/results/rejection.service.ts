import { Injectable } from '@nestjs/common';
import type { LabReport } from '../report/report.entity.js';
import { ResultDeliveryJob } from './result-delivery.job.js';
import { ResultWriter } from './result.writer.js';
import { isReplaced, ReplacementService } from './replacement.service.js';

@Injectable()
export class RejectionService {
  constructor(
    private readonly resultWriter: ResultWriter,
    private readonly delivery: ResultDeliveryJob,
    private readonly replacement: ReplacementService,
  ) {}

  /**
   * Withdraws the report's results, here and on the outside server, and restores those it replaced. The caller holds
   * the reports' lock and saves the report.
   */
  async reject(report: LabReport, note: string | null): Promise<LabReport> {
    const review = { ...report.review, note, replaces: undefined, replaced: undefined };
    const rejected: LabReport = { ...report, status: 'rejected', review };
    if (report.status !== 'approved' && !isReplaced(report)) return rejected;
    await this.resultWriter.withdraw(report);
    await this.replacement.undo(report);
    return report.delivery ? this.delivery.queue(rejected) : rejected;
  }
}
