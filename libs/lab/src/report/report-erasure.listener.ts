import { Injectable } from '@nestjs/common';
import { FileService, type Leftover, leftover, mayName, type Person, ResidentHolders } from '#database';
import { JobsService } from '#jobs';
import { resultsOf } from '../extract/extraction.job.js';
import { ReceivedCopyService } from '../inbox/received-copy.service.js';
import { ReportRepository } from './report.repository.js';

const UNDECIDED =
  "These reports have no resident, but are unread or may be this one's. Reject and delete those that are.";
const COPIES =
  'The copies of these reports in received/ of RAI_LAB_FOLDER could not be removed. Their names begin with the id.';
const UNFINISHED = 'These tasks are still reading documents. Their results are kept for a day.';

/** Erases a resident's lab data beyond their own reports: unmatched copies, folder copies and task results. */
@Injectable()
export class ReportErasureListener {
  constructor(
    private readonly reports: ReportRepository,
    private readonly copies: ReceivedCopyService,
    private readonly jobs: JobsService,
    private readonly files: FileService,
    holders: ResidentHolders,
  ) {
    holders.registerCopies(async (person) => [
      ...(await this.eraseReports(person)),
      ...(await this.eraseTasks(person)),
    ]);
  }

  private async eraseReports(person: Person): Promise<Leftover[]> {
    const going = await this.reports.findByResident(person.id);
    const hashes = new Set(going.map(({ sha256 }) => sha256));
    const undecided: string[] = [];
    for await (const report of this.reports.withoutResident()) {
      const { id, sha256, reading, review } = report;
      if (hashes.has(sha256)) {
        going.push(report);
        await this.reports.remove(id);
      } else if (!reading || review.candidates.includes(person.id) || mayName(JSON.stringify(reading.patient), person))
        undecided.push(`lab-report/${id}`);
    }
    return [
      ...leftover('lab_reports', UNDECIDED, undecided),
      ...leftover('lab_folder', COPIES, await this.copies.remove(going)),
    ];
  }

  /** A task's results are simply deleted, because its sender can produce them again from the files. */
  private async eraseTasks(person: Person): Promise<Leftover[]> {
    const unfinished: string[] = [];
    for await (const task of this.jobs.all(['extraction'])) {
      let isTheirs = false;
      for await (const { bytes } of this.files.parts(resultsOf(task.id)))
        isTheirs ||= mayName(bytes.toString(), person);
      if (isTheirs) await this.jobs.cancel(task);
      else if (task.run_at !== null) unfinished.push(`job/${task.id}`);
    }
    return leftover('unfinished_extractions', UNFINISHED, unfinished);
  }
}
