import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { FILE_MILLISECONDS, FileService } from '#database';
import { PublicUrl } from '#http';
import { type Job, JobsService } from '#jobs';
import { caller, Forbidden, isoInstant, NotFound, ownerOf, auditContext } from '#platform';
import { outcomeOf } from '#record';
import {
  DELETED,
  EXPORT_MILLISECONDS,
  type ExportedFile,
  type ExportInput,
  type ExportState,
} from '../export/export-state.js';
import { stillSees } from '../export/visibility.js';
import { type ImportInput, type ImportState, REPORTS } from '../import/import-state.js';
import { jobPath } from './job-path.js';

type JobStatus =
  | { state: 'running'; report: object; progress: string }
  | { state: 'completed'; report: object; expiresAt: number }
  | { state: 'failed'; error: string };

type BulkJob =
  (Job<ImportInput, ImportState> & { kind: 'import' }) | (Job<ExportInput, ExportState> & { kind: 'export' });

/** Serves a job's status and files, only to the client and user who started it. */
@Injectable()
export class PollingService {
  constructor(
    private readonly jobs: JobsService,
    private readonly files: FileService,
    private readonly url: PublicUrl,
  ) {}

  async status(id: string): Promise<JobStatus> {
    const job = await this.find(id);
    const { status, state, error, created_at, started_at, updated_at } = job;
    if (status === 'failed') return { state: 'failed', error: String(error) };
    const isDone = status === 'completed';
    const report = {
      status,
      ...state.progress,
      transactionTime: isoInstant(created_at),
      request: job.input.request,
      startedAt: isoInstant(started_at ?? created_at),
      updatedAt: isoInstant(updated_at),
      ...(isDone ? { finishedAt: isoInstant(updated_at), ...this.manifestOf(job) } : { lastFault: error ?? undefined }),
    };
    if (isDone) return { state: 'completed', report, expiresAt: endOf(job) };
    const counts = Object.entries(state.progress).map(([name, count]) => `${count} ${name}`);
    return { state: 'running', report, progress: counts.slice(0, 2).join(', ') };
  }

  async cancel(id: string): Promise<void> {
    await this.jobs.cancel(await this.find(id));
  }

  async download(id: string, name: string): Promise<Readable> {
    const job = await this.find(id);
    const [key, file] = Object.entries(filesOf(job)).find(([one]) => name === `${one}.ndjson`) ?? [];
    if (!file || job.run_at !== null) throw new NotFound('The job has no such file, or has not ended.');
    if (!Object.entries(file.sights).every(stillSees)) {
      auditContext().deny('narrower rights than the export had');
      throw new Forbidden('The token or the roles differ from those that this file was made for. Export again.');
    }
    const content =
      job.kind === 'export' && key === 'warnings'
        ? [ignoredIn(job.input)]
        : this.files.read(`${id}/${key}`, file.parts);
    return Readable.from(content, { objectMode: false });
  }

  private async find(id: string): Promise<BulkJob> {
    const job = (await this.jobs.find(id)) as BulkJob | null;
    auditContext().resourceId = job?.id ?? null;
    const isOwn =
      job?.owner === ownerOf(caller().storedGrant) && job.grant.resident_id === caller().storedGrant.resident_id;
    if (job && !isOwn) auditContext().deny("another caller's job");
    if (
      !job ||
      !isOwn ||
      !['import', 'export'].includes(job.kind) ||
      job.status === 'cancelled' ||
      (job.run_at === null && endOf(job) < Date.now())
    )
      throw new NotFound('You have no such job. It may have been cancelled, or have expired.');
    return job;
  }

  private manifestOf(job: BulkJob): object {
    const listed = (isWanted: (name: string) => boolean, type?: string): object[] =>
      Object.entries(filesOf(job)).flatMap(([name, { count }]) =>
        isWanted(name) ? { type: type ?? name, url: `${this.url.base}${jobPath(job.id)}/${name}.ndjson`, count } : [],
      );
    const outcomes = (wanted: string): object[] => listed((name) => name === wanted, 'OperationOutcome');
    const files =
      job.kind === 'import'
        ? { error: outcomes('errors'), warning: outcomes('warnings') }
        : { deleted: listed((name) => name === DELETED, 'Bundle'), error: outcomes('warnings') };
    return { requiresAccessToken: true, output: listed((name) => /^[A-Z]/.test(name)), ...files };
  }
}

/** A job's files expire when their first part does. */
const endOf = ({ kind, created_at, updated_at }: BulkJob): number =>
  kind === 'export'
    ? Math.min(updated_at, created_at + EXPORT_MILLISECONDS) + EXPORT_MILLISECONDS
    : created_at + FILE_MILLISECONDS;

function filesOf({ kind, input, state }: BulkJob): Record<string, ExportedFile> {
  if (kind === 'export')
    return { ...state.files, ...(input.ignored.length > 0 && { warnings: { count: 1, parts: 0, sights: {} } }) };
  const reports = REPORTS.map(
    (name) => [name, { count: state.progress[name], parts: state.parts[name], sights: {} }] as const,
  );
  return Object.fromEntries(reports.filter(([, { count }]) => count > 0));
}

function ignoredIn({ ignored }: ExportInput): string {
  const message = `These parameters are not supported, and were ignored: ${ignored.join(', ')}.`;
  return `${JSON.stringify(outcomeOf([{ severity: 'warning', code: 'not-supported', path: '', message }]))}\n`;
}
