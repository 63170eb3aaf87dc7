import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Delegates } from '#access';
import {
  DomainError,
  type FilePart,
  FileRepository,
  type Job,
  type JobKind,
  Jobs,
  type Mandate,
  TooMany,
  trail,
} from '#platform';
import {
  CompartmentRepository,
  isLive,
  LinkedFiles,
  needsResident,
  parseQuery,
  residentsOf,
  Rights,
  SearchService,
  type StoredResource,
  WriteBarrier,
} from '#record';
import { DELETED, EXPORT_MILLISECONDS, type ExportInput, type ExportRun, type ExportState } from './export-state.js';
import { type Candidate, ExportRepository } from './export.repository.js';
import { sightOf } from './sight.js';

const STEP_BYTES = 2 * 1024 * 1024;
const STEP_RESOURCES = 500;
/** Until it is known how large a type's resources are. */
const FIRST_STEP_RESOURCES = 10;
const MOST_OF_A_RESIDENT = 1_000_000;

interface Step {
  candidates: Candidate[];
  next: Pick<ExportState, 'at' | 'after'>;
}

/** Goes through the chosen residents, if any, and then through the types, in the order of creation. */
@Injectable()
export class ExportJob implements JobKind<ExportInput, ExportState> {
  readonly name = 'export';
  readonly slots = 2;
  readonly copiesRecords = true;

  constructor(
    private readonly repository: ExportRepository,
    private readonly compartment: CompartmentRepository,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly files: FileRepository,
    private readonly delegates: Delegates,
    private readonly jobs: Jobs,
    private readonly barrier: WriteBarrier,
    private readonly linkedFiles: LinkedFiles,
  ) {
    jobs.register(this);
  }

  start(mandate: Mandate, input: ExportInput): Promise<Job<ExportInput, ExportState>> {
    return this.jobs.start<ExportInput, ExportState>(this, {
      mandate,
      input,
      state: { progress: { exported: 0 }, at: 0, after: 0, files: {} },
    });
  }

  async run(run: ExportRun): Promise<void> {
    const { job } = run;
    await this.barrier.pass(job.created_at);
    for (let limit = FIRST_STEP_RESOURCES; ; await yieldToRequests()) {
      run.signal.throwIfAborted();
      const step = await this.nextStep(job, limit);
      if (!step) return;
      const bytes = await this.delegates.as(job.mandate, job.id, () => this.write(run, step));
      const fitting = Math.floor((step.candidates.length * STEP_BYTES) / Math.max(1, bytes));
      limit = step.next.after === 0 ? FIRST_STEP_RESOURCES : Math.max(1, Math.min(STEP_RESOURCES, fitting, limit * 8));
    }
  }

  async cleanUp({ id, status }: Job): Promise<void> {
    if (status !== 'completed') await this.files.remove(id);
  }

  /** It passes over residents and types that have nothing left. */
  private async nextStep({ input, state }: ExportRun['job'], limit: number): Promise<Step | undefined> {
    const { residents = [], since = 0 } = input;
    const types = input.types.filter((type) => !input.residents || !needsResident(type));
    for (let { at, after } = state; at < residents.length + types.length; at++, after = 0) {
      const [resident, type = ''] = [residents[at], types[at - residents.length]];
      const candidates = resident
        ? await this.about(resident, input, after, limit)
        : await this.repository.ofType(type, after, since, limit);
      const last = candidates.length === limit && candidates.at(-1);
      if (candidates.length > 0)
        return { candidates, next: last ? { at, after: last.resource_key } : { at: at + 1, after: 0 } };
    }
    return undefined;
  }

  /** What is about several members goes with the first of them. */
  private async about(
    resident: string,
    { types, residents = [], since = 0 }: ExportInput,
    after: number,
    limit: number,
  ): Promise<Candidate[]> {
    const all = await this.compartment.about(resident, MOST_OF_A_RESIDENT);
    const isTheirs = (row: Pick<Candidate, 'residents'>): boolean =>
      row.residents === resident || residentsOf(row).find((id) => residents.includes(id)) === resident;
    return all
      .filter((row) => row.resource_key > after && row.updated_at > since && types.includes(row.type) && isTheirs(row))
      .slice(0, limit)
      .map((row) => ({ ...row, method: 'PUT' }));
  }

  /** Gives how many bytes it took. */
  private async write(run: ExportRun, { candidates, next }: Step): Promise<number> {
    const { id, input } = run.job;
    const state = { ...structuredClone(run.job.state), ...next };
    const wanted = candidates.filter(
      (row) => input.level === 'system' || row.residents !== '' || !needsResident(row.type),
    );
    const parts: FilePart[] = [];
    let size = 0;
    const add = async (
      name: string,
      type: string,
      rows: Pick<Candidate, 'residents'>[],
      lines: string[],
    ): Promise<void> => {
      if (lines.length === 0) return;
      const file = (state.files[name] ??= { count: 0, parts: 0, sights: {} });
      const bytes = Buffer.from(`${lines.join('\n')}\n`);
      trail().concerns(...rows.flatMap(residentsOf));
      const sight = sightOf(type);
      // A file made under changing rights matches none of them.
      file.sights[type] = (file.sights[type] ?? sight) === sight ? sight : '';
      file.count += lines.length;
      size += bytes.length;
      parts.push(await this.files.pack(`${id}/${name}`, file.parts++, bytes, 2 * EXPORT_MILLISECONDS));
    };
    for (const type of new Set(wanted.map((row) => row.type))) {
      const ofType = wanted.filter((row) => row.type === type);
      const rows = await this.matching(type, input.filters[type] ?? [''], ofType.filter(isLive));
      await add(
        type,
        type,
        rows,
        rows.map(({ content }) => content),
      );
      await this.linkedFiles.noteRead(rows);
      state.progress.exported += rows.length;
      const deleted =
        input.since === undefined
          ? []
          : await this.rights.permitted(
              ofType.filter((row) => !isLive(row)),
              's',
            );
      await add(DELETED, type, deleted, deleted.map(deletionOf));
    }

    const errand = { action: 'export', resource_type: 'job', resource_id: id } as const;
    await this.delegates.admitReading(errand).catch((error: unknown) => {
      throw error instanceof TooMany ? new DomainError(403, error.message) : error;
    });
    await this.delegates.commit(errand, async () => {
      await this.files.add(parts);
      await run.save(state);
    });
    return size;
  }

  private async matching(type: string, filters: string[], candidates: Candidate[]): Promise<StoredResource[]> {
    const left = new Set(candidates.map(({ resource_key }) => resource_key));
    const found: StoredResource[] = [];
    for (const filter of filters) {
      for (const row of await this.search.among(type, this.search.criteriaOf(type, parseQuery(filter)), [...left])) {
        left.delete(row.resource_key);
        found.push(row);
      }
    }
    return found;
  }
}

const deletionOf = ({ reference: url }: Candidate): string =>
  JSON.stringify({ resourceType: 'Bundle', type: 'transaction', entry: [{ request: { method: 'DELETE', url } }] });
