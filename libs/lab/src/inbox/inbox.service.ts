import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { created } from '#database';
import { JobsService } from '#jobs';
import { caller, ownerOf, TooMany, auditContext } from '#platform';
import { clip } from '#text';
import { mediaTypeOf } from '../pages/media-type.js';
import type { LabReport, Origin } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { auditEntryOf, withStep } from '../report/steps.js';
import { ReportJob } from '../results/report.job.js';

const MAX_UNREAD = 1000;

type Sent = Omit<Origin, 'media_type' | 'size'> & Partial<Pick<LabReport, 'claimed_id' | 'carrier'>>;

export const hashOf = (bytes: Buffer): string => hash('sha256', bytes);

/** Receives the documents of every door. A document commits together with the job that will read it. */
@Injectable()
export class InboxService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly job: ReportJob,
    private readonly jobs: JobsService,
    private readonly runAs: RunAsService,
  ) {}

  async receive(bytes: Buffer, { claimed_id = null, carrier = null, ...given }: Sent): Promise<LabReport> {
    const began = performance.now();
    if ((await this.reports.countUnread()) >= MAX_UNREAD)
      throw new TooMany(`${MAX_UNREAD} lab reports are waiting to be read.`, 60);
    const { storedGrant } = caller();
    const fresh: LabReport = created({
      status: 'processing' as const,
      owner: ownerOf(storedGrant),
      resident_id: null,
      sha256: hashOf(bytes),
      claimed_id,
      candidate_id: null,
      carrier,
      number_key: null,
      day: null,
      name_key: null,
      reading: null,
      filed: [],
      delivery: null,
      steps: [],
      origin: {
        ...given,
        file_name: clip(given.file_name, 200),
        media_type: mediaTypeOf(bytes) ?? null,
        size: bytes.length,
      },
      review: { reasons: [], candidates: [], duplicate_of: null, note: null },
    });
    return this.runAs.commit({ ...auditEntryOf(fresh.id), action: 'create' }, async () => {
      const report = withStep(fresh, 'received', began);
      if (claimed_id) auditContext().concerns(claimed_id);
      await this.reports.insert(report, bytes);
      await this.jobs.start(this.job, { grant: storedGrant, input: report.id, state: { progress: {} } });
      return report;
    });
  }
}
