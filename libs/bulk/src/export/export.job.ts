import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { type FilePart, FileService } from '#database';
import { type Job, type JobKind, JobsService } from '#jobs';
import { auditContext, Forbidden, type StoredGrant, TooMany } from '#platform';
import {
  RecordService,
  firstPart,
  isLive,
  LinkedFiles,
  needsResident,
  parseQuery,
  residentsOf,
  Rights,
  SearchService,
  type Sized,
  type StoredResource,
  WriteBarrier,
} from '#record';
import { DELETED, EXPORT_MILLISECONDS, type ExportInput, type ExportRun, type ExportState } from './export-state.js';
import { visibilityOf } from './visibility.js';

const STEP_BYTES = 2 * 1024 * 1024;
const STEP_RESOURCES = 500;

interface Step {
  candidates: Sized[];
  next: Pick<ExportState, 'at' | 'after'>;
}

/** Exports the chosen residents, if any, and then each type, in the order of creation. */
@Injectable()
export class ExportJob implements JobKind<ExportInput, ExportState> {
  readonly name = 'export';
  readonly slots = 2;
  readonly copiesRecords = true;

  constructor(
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly files: FileService,
    private readonly runAs: RunAsService,
    private readonly jobs: JobsService,
    private readonly barrier: WriteBarrier,
    private readonly linkedFiles: LinkedFiles,
  ) {
    jobs.register(this);
  }

  start(grant: StoredGrant, input: ExportInput): Promise<Job<ExportInput, ExportState>> {
    return this.jobs.start<ExportInput, ExportState>(this, {
      grant,
      input,
      state: { progress: { exported: 0 }, at: 0, after: 0, files: {} },
    });
  }

  async run(run: ExportRun): Promise<void> {
    const { job } = run;
    await this.barrier.pass(job.created_at);
    for (; ; await yieldToRequests()) {
      run.signal.throwIfAborted();
      const step = await this.nextStep(job);
      if (!step) return;
      await this.runAs.as(job.grant, job.id, () => this.write(run, step));
    }
  }

  async cleanUp({ id, status }: Job): Promise<void> {
    if (status !== 'completed') await this.files.remove(id);
  }

  /** Skips residents and types that have nothing left to export. */
  private async nextStep({ input, state }: ExportRun['job']): Promise<Step | undefined> {
    const { residents = [], since = 0 } = input;
    const types = input.types.filter((type) => !input.residents || !needsResident(type));
    for (let { at, after } = state; at < residents.length + types.length;) {
      const resident = residents[at];
      const type = types[at - residents.length] ?? '';
      const listed = resident
        ? await this.record.listAbout(resident, after, STEP_RESOURCES)
        : await this.record.listOfType(type, after, since, STEP_RESOURCES);
      const wanted = resident ? listed.filter((row) => isExportedWith(resident, row, input)) : listed;
      const candidates = firstPart(wanted, STEP_BYTES);
      const last = candidates.length < wanted.length ? candidates.at(-1) : listed[STEP_RESOURCES - 1];
      ({ at, after } = last ? { at, after: last.resource_key } : { at: at + 1, after: 0 });
      if (candidates.length > 0) return { candidates, next: { at, after } };
    }
    return undefined;
  }

  private async write(run: ExportRun, { candidates, next }: Step): Promise<void> {
    const { id, input } = run.job;
    const state = { ...structuredClone(run.job.state), ...next };
    const wanted = candidates.filter(
      (row) => input.level === 'system' || row.residents !== '' || !needsResident(row.type),
    );
    const parts: FilePart[] = [];
    const add = async (
      name: string,
      type: string,
      rows: Pick<Sized, 'residents'>[],
      lines: string[],
    ): Promise<void> => {
      if (lines.length === 0) return;
      const file = (state.files[name] ??= { count: 0, parts: 0, sights: {} });
      const bytes = Buffer.from(`${lines.join('\n')}\n`);
      auditContext().concerns(...rows.flatMap(residentsOf));
      const visibility = visibilityOf(type);
      // If the caller's rights change while a file is written, the file matches neither the old nor the new ones.
      file.sights[type] = (file.sights[type] ?? visibility) === visibility ? visibility : '';
      file.count += lines.length;
      parts.push(await this.files.pack(`${id}/${name}`, file.parts++, bytes, 2 * EXPORT_MILLISECONDS));
    };
    for (const type of new Set(wanted.map((row) => row.type))) {
      const ofType = wanted.filter((row) => row.type === type);
      const rows = await this.matching(type, input.filters[type] ?? [''], ofType.filter(isLive));
      const lines = rows.map(({ content }) => content);
      await add(type, type, rows, lines);
      await this.linkedFiles.noteRead(rows);
      state.progress.exported += rows.length;
      const gone = ofType.filter((row) => !isLive(row));
      const deleted = input.since === undefined ? [] : await this.rights.permitted(gone, 's');
      await add(DELETED, type, deleted, deleted.map(deletionOf));
    }

    const auditEntry = { action: 'export', resource_type: 'job', resource_id: id } as const;
    await this.runAs.admitReading(auditEntry).catch((error: unknown) => {
      throw error instanceof TooMany ? new Forbidden(error.message) : error;
    });
    await this.runAs.commit(auditEntry, async () => {
      await this.files.add(parts);
      await run.save(state);
    });
  }

  private async matching(type: string, filters: string[], candidates: Sized[]): Promise<StoredResource[]> {
    const left = new Set(candidates.map(({ resource_key }) => resource_key));
    const found: Sized[] = [];
    for (const filter of filters) {
      for (const row of await this.search.among(type, this.search.criteriaOf(type, parseQuery(filter)), [...left])) {
        left.delete(row.resource_key);
        found.push(row);
      }
    }
    return this.record.load(found);
  }
}

/** A resource about several members is exported with the first of them. */
function isExportedWith(resident: string, row: Sized, { types, residents = [], since = 0 }: ExportInput): boolean {
  const isTheirs = row.residents === resident || residentsOf(row).find((id) => residents.includes(id)) === resident;
  return isTheirs && row.updated_at > since && types.includes(row.type);
}

const deletionOf = ({ reference: url }: Sized): string =>
  JSON.stringify({ resourceType: 'Bundle', type: 'transaction', entry: [{ request: { method: 'DELETE', url } }] });
