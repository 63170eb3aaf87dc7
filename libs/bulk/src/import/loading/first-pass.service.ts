import { setImmediate as yieldToRequests, setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { Database, FileService } from '#database';
import { conditionsFinding, type Entry } from './entry.js';
import { type ImportRun, type ImportState, stagedIn } from '../import-state.js';
import { type Line, unpackLines } from '../reading/line.js';
import { ImportLoaderService } from './import-loader.service.js';
import { Report } from '../report/report.js';
import type { Resolver } from '../references/resolver.js';
import { WaitingRepository } from './waiting.repository.js';

/** Small enough that a request does not wait long for the event loop. */
const STEP_LINES = 300;
const STEP_BYTES = 768 * 1024;
/** A request takes several turns of the event loop. With one turn between steps, it would wait for as many steps. */
const PAUSE_MILLISECONDS = 2;

interface Step {
  read: Entry[];
  report: Report;
  part: string;
  /** How many of the part's lines are done after it, or 0 if all are. */
  loaded: number;
}

/** Goes through the staged lines once. One that refers to something that is not stored yet is set aside. */
@Injectable()
export class FirstPassService {
  constructor(
    private readonly loader: ImportLoaderService,
    private readonly files: FileService,
    private readonly waiting: WaitingRepository,
    private readonly runAs: RunAsService,
    private readonly database: Database,
  ) {}

  async loadAll(run: ImportRun, resolver: Resolver): Promise<void> {
    const { job } = run;
    const steps = this.stepsOf(run);
    for (let step = (await steps.next()).value; step; await sleep(PAUSE_MILLISECONDS)) {
      const current = step;
      let next: ReturnType<typeof steps.next> | undefined;
      await this.runAs.as(job.grant, job.id, () =>
        this.load(run, resolver, current, async (state) => {
          // Begun here, it is done while a database server is busy with this step's rows.
          (next ??= this.database.outsideTransaction(() => steps.next())).catch(() => undefined);
          state.loaded = current.loaded;
          if (state.loaded === 0) await this.files.removeParts([current.part]);
        }),
      );
      step = (await next)?.value;
    }
  }

  private async *stepsOf(run: ImportRun): AsyncGenerator<Step, undefined> {
    const { job } = run;
    // With one connection, a request also waits while the step is stored.
    const share = this.database.pool.size === 1 ? 0.5 : 1;
    let from = job.state.loaded;
    for await (const { id, bytes } of this.files.parts(stagedIn(job.id))) {
      const lines = unpackLines(bytes);
      do {
        const [some, report] = [stepFrom(lines, from, share), new Report()];
        await yieldToRequests();
        const read = await this.runAs.as(job.grant, job.id, () => Promise.resolve(this.loader.read(run, some, report)));
        from = (from + some.length) % lines.length;
        yield { read, report, part: id, loaded: from };
      } while (from > 0);
    }
  }

  private async load(
    run: ImportRun,
    resolver: Resolver,
    { read: all, report }: Step,
    advance: (state: ImportState) => Promise<void>,
  ): Promise<void> {
    const { id } = run.job;
    const read = await resolver.patients.screen(all, report);
    // Of lines with one id, the last counts.
    const latest = [...new Map(read.map((entry) => [entry.reference, entry])).values()];
    const superseded =
      run.job.state.waiting > 0
        ? await this.waiting.idsOf(
            id,
            latest.map(({ reference }) => reference),
          )
        : new Map<string, string>();
    const entries = await resolver.resolve(latest, report);
    holdBackForConditions(entries);

    await this.loader.commit(run, resolver, entries, report, async (state, unwritten) => {
      const aliases = unwritten.flatMap((entry) =>
        conditionsFinding(entry).map((name): [string, string] => [name, entry.reference]),
      );
      await this.waiting.remove([...superseded.values()]);
      await this.waiting.add(id, unwritten);
      await this.waiting.addAliases(id, aliases);
      const repeats = read.length - latest.length + superseded.size;
      state.progress.skipped += repeats;
      state.progress.processed += repeats;
      state.waiting += unwritten.length - superseded.size;
      state.hasAliases ||= aliases.length > 0;
      await advance(state);
    });
  }
}

function stepFrom(lines: Line[], from: number, share: number): Line[] {
  let size = 0;
  return lines
    .slice(from, from + STEP_LINES * share)
    .filter(({ bytes }, index) => (size += bytes.length) <= STEP_BYTES * share || index === 0);
}

/** A line with `ifNoneExist` may turn out to be another resource, so what refers to it waits to see. */
function holdBackForConditions(entries: Entry[]): void {
  const undecided = new Set(entries.flatMap(({ request, reference }) => (request.condition ? reference : [])));
  for (const need of entries.flatMap(({ needs }) => needs))
    if (undecided.has(need.reference ?? '')) need.reference = undefined;
}
