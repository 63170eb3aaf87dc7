import { Injectable } from '@nestjs/common';
import { RunAsService, RightsWithdrawn } from '#access';
import { Database, nextVersion } from '#database';
import { type JobKind, JobsService, type Run } from '#jobs';
import { isRefusal, Log, Settings, SYSTEM_GRANT } from '#platform';
import type { Extraction } from '../reading/extraction.js';
import { dayOf } from '../fhir/report.js';
import { Unreadable } from '../pages/page.js';
import { ReaderService } from '../reader/reader.service.js';
import type { LabReport, Reading } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { auditEntryOf, NOTHING_READ, readingOf, withStep } from '../report/steps.js';
import { verdictOf } from '../reading/verdict.js';
import { ResultDeliveryJob } from './result-delivery.job.js';
import { DuplicateCheckService } from '../matching/duplicate-check.service.js';
import { ResultWriter } from './result.writer.js';
import { ResidentMatchService } from '../matching/resident-match.service.js';

/** After this many failed or crashed runs, the report goes to review unread. */
const MAX_ATTEMPTS = 3;

/** Reads a document, and stores its results or queues it for review. A report that fails is queued too. */
@Injectable()
export class ReportJob implements JobKind<string> {
  readonly name = 'lab-report';
  readonly slots = 2;
  readonly isChore = true;

  constructor(
    private readonly reports: ReportRepository,
    private readonly reader: ReaderService,
    private readonly matcher: ResidentMatchService,
    private readonly duplicates: DuplicateCheckService,
    private readonly resultWriter: ResultWriter,
    private readonly delivery: ResultDeliveryJob,
    private readonly runAs: RunAsService,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
    jobs: JobsService,
  ) {
    jobs.register(this);
  }

  async run({ job, signal }: Run<string>): Promise<void> {
    const received = await this.reports.findAny(job.input);
    if (received?.status !== 'processing') return;
    const began = performance.now();
    const extraction =
      job.attempts > MAX_ATTEMPTS ? unread('The server failed on it') : await this.read(received, signal);
    const milliseconds = performance.now() - began;
    const { status, reasons } = verdictOf(extraction, this.settings.lab.thresholds);
    const decide = (...doubts: string[]): Promise<void> =>
      this.database.transaction(() =>
        this.decide(received.id, readingOf(extraction, status), [...doubts, ...reasons], milliseconds),
      );
    try {
      await this.runAs.as(job.grant, received.id, () => decide());
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const doubt = error instanceof RightsWithdrawn ? error.message : `It could not be stored: ${error.message}`;
      await this.runAs.as(SYSTEM_GRANT, received.id, () => decide(doubt));
    }
  }

  private async read({ id, origin }: LabReport, signal: AbortSignal): Promise<Extraction> {
    try {
      return await this.reader.read(() => this.reports.original(id), origin.language, signal);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      return unread(error.message);
    }
  }

  private async decide(id: string, reading: Reading, doubts: string[], milliseconds: number): Promise<void> {
    await this.reports.lock();
    const before = await this.reports.findAny(id);
    if (before?.status !== 'processing') return;
    const report_status = before.origin.isPreliminary ? 'preliminary' : reading.report_status;
    let report: LabReport = { ...nextVersion(before), reading: { ...reading, report_status } };
    let began = performance.now() - milliseconds;
    const step = (name: string, last?: () => Promise<void>): Promise<void> =>
      this.runAs.commit(auditEntryOf(id), async () => {
        report = withStep(report, name, began);
        began = performance.now();
        await last?.();
      });
    await step('read');

    const { doubt } = report.origin;
    const match = await this.matcher.match(reading, report.claimed_id ?? undefined);
    const reasons = [...(doubt ? [doubt] : []), ...('reason' in match ? [match.reason] : []), ...doubts];
    if (reading.results.length > 0 && !dayOf(reading)) reasons.push('The report has no date');
    report.resident_id = 'residentId' in match ? match.residentId : null;
    await step(report.resident_id ? 'matched' : 'not matched');

    const [duplicate] = await this.duplicates.find(report, reasons.length === 0);
    report.review = {
      reasons: duplicate ? [duplicate.reason, ...reasons] : reasons,
      unmatched: 'reason' in match ? match.reason : undefined,
      candidates: 'candidates' in match ? match.candidates : [],
      isLikely: 'isLikely' in match && match.isLikely,
      duplicate_of: duplicate?.name ?? null,
      note: null,
    };
    if (report.review.reasons.length === 0 && reading.verdict === 'approved')
      report = await this.delivery.queue(await this.resultWriter.store(report, reading, false));
    else report.status = duplicate?.isCertain ? 'duplicate' : 'review_required';
    await step(report.status, () => this.reports.update(report, before));
    this.database.afterCommit(() => this.log.info('lab report read', { report_id: id, status: report.status }));
  }
}

const unread = (why: string): Extraction => ({ ...NOTHING_READ, issues: [`The document cannot be read: ${why}`] });
