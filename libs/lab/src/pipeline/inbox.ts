import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Delegates } from '#access';
import { caller, clip, created, Jobs, ownerOf, TooMany, trail } from '#platform';
import { mediaTypeOf } from '../pages/media-type.js';
import type { LabReport, Origin } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { errandOf, withStep } from '../report/steps.js';
import { ReportJob } from './report.job.js';

const MOST_UNREAD = 1000;

type Sent = Omit<Origin, 'media_type' | 'size'> & Partial<Pick<LabReport, 'claimed_id' | 'carrier'>>;

export const hashOf = (bytes: Buffer): string => hash('sha256', bytes);

/** Every door leads here. A document commits together with the job that will read it. */
@Injectable()
export class Inbox {
  constructor(
    private readonly reports: ReportRepository,
    private readonly job: ReportJob,
    private readonly jobs: Jobs,
    private readonly delegates: Delegates,
  ) {}

  async receive(bytes: Buffer, { claimed_id = null, carrier = null, ...given }: Sent): Promise<LabReport> {
    const began = performance.now();
    if ((await this.reports.countUnread()) >= MOST_UNREAD)
      throw new TooMany(`${MOST_UNREAD} lab reports are waiting to be read.`, 60);
    const { mandate } = caller();
    const fresh: LabReport = created({
      ...{ status: 'processing' as const, owner: ownerOf(mandate), resident_id: null, sha256: hashOf(bytes) },
      ...{ claimed_id, candidate_id: null, carrier },
      ...{ number_key: null, day: null, name_key: null, reading: null, filed: [], delivery: null, steps: [] },
      origin: {
        ...given,
        file_name: clip(given.file_name, 200),
        media_type: mediaTypeOf(bytes) ?? null,
        size: bytes.length,
      },
      review: { reasons: [], candidates: [], duplicate_of: null, note: null },
    });
    return this.delegates.commit({ ...errandOf(fresh.id), action: 'create' }, async () => {
      const report = withStep(fresh, 'received', began);
      if (claimed_id) trail().concerns(claimed_id);
      await this.reports.insert(report, bytes);
      await this.jobs.start(this.job, { mandate, input: report.id, state: { progress: {} } });
      return report;
    });
  }
}
