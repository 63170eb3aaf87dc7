import { setImmediate as yieldToRequests, setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { RunAsService, type Runner } from '#access';
import { chunks, Database, FileService } from '#database';
import { conditionsFinding, type Entry } from './entry.js';
import { type ImportRun, type ImportState, stagedIn } from '../import-state.js';
import { type Line, unpackLines } from '../reading/line.js';
import { ImportLoaderService } from './import-loader.service.js';
import { Report } from '../report/report.js';
import type { Resolver } from '../references/resolver.js';
import { WaitingRepository } from './waiting.repository.js';

/** Each step costs a database server about fifteen round trips, however many lines it has. */
const STEP = { lines: 1000, bytes: 2 * 1024 * 1024 };
/** With one connection, a request waits while a step is stored. */
const EMBEDDED_STEP = { lines: 150, bytes: 384 * 1024 };
/** So few lines are validated at once that a request does not wait long for the event loop. */
const READ_AT_ONCE = 150;
/** A request takes several turns of the event loop. With one turn between steps, it would wait for as many steps. */
const PAUSE_MILLISECONDS = 2;

interface Step {
  /** The owner's rights are read once for each step. */
  asOwner: Runner;
  read: Entry[];
  report: Report;
  part: string;
  /** How many of the part's lines are done after it, or 0 if all are. */
  loaded: number;
}

/** Loads the staged lines in one pass. A line that refers to something not yet stored is set aside. */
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
    const steps = this.stepsOf(run);
    for (let step = (await steps.next()).value; step; await sleep(PAUSE_MILLISECONDS)) {
      const current = step;
      let next: ReturnType<typeof steps.next> | undefined;
      await current.asOwner(() =>
        this.load(run, resolver, current, async (state) => {
          // The next step is read while the database server is busy with this step's rows.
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
    const size = this.database.pool.size === 1 ? EMBEDDED_STEP : STEP;
    let from = job.state.loaded;
    for await (const { id, bytes } of this.files.parts(stagedIn(job.id))) {
      const lines = unpackLines(bytes);
      do {
        const some = stepFrom(lines, from, size);
        const report = new Report();
        const asOwner = await this.runAs.runnerFor(job.grant, job.id);
        const read = await asOwner(() => this.read(run, some, report));
        from = (from + some.length) % lines.length;
        yield { asOwner, read, report, part: id, loaded: from };
      } while (from > 0);
    }
  }

  private async read(run: ImportRun, lines: Line[], report: Report): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const part of chunks(lines, READ_AT_ONCE)) {
      await yieldToRequests();
      entries.push(...this.loader.read(run, part, report));
    }
    return entries;
  }

  private async load(
    run: ImportRun,
    resolver: Resolver,
    { read: all, report }: Step,
    advance: (state: ImportState) => Promise<void>,
  ): Promise<void> {
    const { id } = run.job;
    const read = await resolver.patients.screen(all, report);
    // If several lines have the same id, the last one wins.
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

function stepFrom(lines: Line[], from: number, limit: typeof STEP): Line[] {
  let size = 0;
  return lines
    .slice(from, from + limit.lines)
    .filter(({ bytes }, index) => (size += bytes.length) <= limit.bytes || index === 0);
}

/** A line with `ifNoneExist` may match a resource with another id, so the lines that refer to it must wait. */
function holdBackForConditions(entries: Entry[]): void {
  const undecided = new Set(entries.flatMap(({ request, reference }) => (request.condition ? reference : [])));
  for (const need of entries.flatMap(({ needs }) => needs))
    if (undecided.has(need.reference ?? '')) need.reference = undefined;
}
