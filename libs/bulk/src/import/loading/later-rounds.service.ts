import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { chunks, Database } from '#database';
import { Refusal } from '#record';
import { blockedAmong } from '../references/blocking.js';
import type { Entry, MissingTarget } from './entry.js';
import type { ImportRun } from '../import-state.js';
import type { Line } from '../reading/line.js';
import { ImportLoaderService } from './import-loader.service.js';
import { goWithout, textOf } from '../references/missing-targets.js';
import { Report } from '../report/report.js';
import type { Resolver } from '../references/resolver.js';
import { waitingIdOf, WaitingRepository } from './waiting.repository.js';

const SEEDS = 100;
/** A cycle of references is written in one transaction, so these limit the size of a cycle. */
const MAX_TOGETHER = 5000;
const MAX_BYTES_TOGETHER = 16 * 1024 * 1024;
const READ_AT_ONCE = 25;

interface Gathered {
  lines: Line[];
  entries: Entry[];
  /** The references of waiting lines that did not fit into this step. */
  beyond: Set<string>;
}

/**
 * Loads the lines that had to wait, each with the waiting lines that it refers to. Those mostly come later, so a round
 * goes backwards. Rounds repeat while they make progress, as a condition finds only what is stored.
 */
@Injectable()
export class LaterRoundsService {
  constructor(
    private readonly loader: ImportLoaderService,
    private readonly waiting: WaitingRepository,
    private readonly runAs: RunAsService,
    private readonly database: Database,
  ) {}

  async loadAll(run: ImportRun, resolver: Resolver): Promise<void> {
    const { job } = run;
    for (; job.state.waiting > 0; await yieldToRequests()) {
      const { before, hasProgressed, isLast } = job.state.round;
      const seeds = await this.waiting.idsBefore(job.id, before, SEEDS);
      if (seeds.length > 0) await this.runAs.as(job.grant, job.id, () => this.load(run, resolver, seeds));
      else if (isLast) throw new Error('Lines that were waiting have expired.');
      else
        await this.database.transaction(() =>
          run.save({ ...job.state, round: { hasProgressed: false, isLast: !hasProgressed } }),
        );
    }
  }

  private async load(run: ImportRun, resolver: Resolver, seeds: string[]): Promise<void> {
    const { id } = run.job;
    const { round } = run.job.state;
    const report = new Report();
    const { lines, entries, beyond } = await this.gather(run, resolver, seeds, report);
    const willNotCome = ({ reference }: MissingTarget): boolean =>
      round.isLast || (reference !== undefined && !beyond.has(reference));
    // A conditional reference that cannot be removed from the resource is required, as a Patient is.
    for (const entry of round.isLast ? entries : []) {
      goWithout(entry, ({ reference }) => reference === undefined);
      for (const need of entry.needs) need.isOptional &&= need.reference !== undefined;
    }
    const failing = blockedAmong(entries, willNotCome, ({ isOptional }) => !isOptional);
    for (const [entry, need] of failing) report.fail(entry.line, refusalFor(entry, need, beyond.size > 0));

    const rest = entries.filter((entry) => !failing.has(entry));
    const coming = new Set<string | undefined>(rest.map(({ reference }) => reference));
    for (const entry of rest) goWithout(entry, (need) => willNotCome(need) && !coming.has(need.reference));
    await this.loader.commit(run, resolver, rest, report, async (state, unwritten) => {
      const staying = new Set(unwritten.map(({ line }) => line));
      const gone = lines.filter((line) => !staying.has(line)).map((line) => waitingIdOf(id, line));
      const taken = new Set(lines.map((line) => waitingIdOf(id, line)));
      await this.waiting.remove(gone);
      state.waiting -= gone.length;
      // A line that is left over in the last round needed a line that has just been refused.
      const before = round.isLast ? undefined : seeds.findLast((seed) => taken.has(seed));
      state.round = { ...round, before, hasProgressed: round.hasProgressed || gone.length > 0 };
    });
  }

  private async gather(run: ImportRun, resolver: Resolver, seeds: string[], report: Report): Promise<Gathered> {
    const gathered: Gathered = { lines: [], entries: [], beyond: new Set() };
    const taken = new Set<string>();
    let size = 0;
    const isFull = (): boolean => taken.size >= MAX_TOGETHER || size >= MAX_BYTES_TOGETHER;
    for (let wanted = seeds; wanted.length > 0;) {
      const added: Entry[] = [];
      for (const ids of chunks(wanted, READ_AT_ONCE)) {
        if (isFull()) break;
        const lines = await this.waiting.lines(ids);
        for (const id of ids) taken.add(id);
        size += lines.reduce((sum, { bytes }) => sum + bytes.length, 0);
        gathered.lines.push(...lines);
        added.push(...(await resolver.resolve(this.loader.read(run, lines, report), report)));
        await yieldToRequests();
      }
      gathered.entries.push(...added);
      const needed = (isFull() ? gathered.entries : added).flatMap(({ needs }) =>
        needs.flatMap(({ reference }) => reference ?? []),
      );
      const untaken = [...(await this.waiting.idsOf(run.job.id, needed))].filter(([, id]) => !taken.has(id));
      if (isFull()) return { ...gathered, beyond: new Set(untaken.map(([reference]) => reference)) };
      wanted = untaken.map(([, id]) => id);
    }
    return gathered;
  }
}

function refusalFor(entry: Entry, need: MissingTarget, wasTooMuch: boolean): Refusal {
  const { site, reference } = need;
  const text = textOf(entry, need);
  const cycle = wasTooMuch ? ` It may be in a cycle of over ${MAX_TOGETHER} resources, which cannot be imported.` : '';
  const message = reference
    ? `${text} is not stored, and is not in this import or failed in it.${cycle}`
    : `No resource matches ${text}.`;
  return Refusal.at(site.path(), message, 'invalid', 'not-found');
}
