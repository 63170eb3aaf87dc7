import { Injectable } from '@nestjs/common';
import { Database, FileService } from '#database';
import { DomainError, Invalid, Outbound, OutboundError } from '#platform';
import { entryOf } from '../loading/entry.js';
import { type ImportInput, type ImportRun, type ImportState, type Source, stagedIn } from '../import-state.js';
import { type Line, packLines } from './line.js';
import { plainBytes, Unreadable } from './plain-bytes.js';
import { type Piece, Splitter } from './splitter.js';
import { Report } from '../report/report.js';
import { rankOf } from './type-order.js';
import { WaitingRepository } from '../loading/waiting.repository.js';

export const MAX_SOURCE_BYTES = 20 * 1024 ** 3;
const STEP_BYTES = 2 * 1024 * 1024;
const STEP_PIECES = 5000;
const DOWNLOAD = { milliseconds: 6 * 3_600_000, silentMilliseconds: 60_000, maxBytes: MAX_SOURCE_BYTES };

/** Full URLs mean something only within their own file. */
export const fullUrlIn = (source: number, fullUrl: string): string => `${source} ${fullUrl}`;

/** An import's first phase: each source is read once, and its lines are kept in parts that sort by type. */
@Injectable()
export class StagingService {
  constructor(
    private readonly files: FileService,
    private readonly waiting: WaitingRepository,
    private readonly outbound: Outbound,
    private readonly database: Database,
  ) {}

  async readAll(run: ImportRun): Promise<void> {
    const { job } = run;
    for (let source; (source = job.input.sources[job.state.source]);) await this.readOne(run, source);
  }

  private async readOne(run: ImportRun, source: Source): Promise<void> {
    // A source is read from its start again after a crash.
    const { pieces: kept, source: index } = run.job.state;
    const pieces: Piece[] = [];
    let seen = 0;
    let size = 0;
    let keeping: Promise<void> | undefined;
    try {
      for await (const piece of this.piecesOf(run, source)) {
        if (++seen <= kept) continue;
        pieces.push(piece);
        if ((size += piece.bytes.length) < STEP_BYTES && pieces.length < STEP_PIECES) continue;
        await keeping;
        // These pieces are compressed and stored while the next ones are read.
        (keeping = this.keep(run, pieces.splice(0), { pieces: seen })).catch(() => undefined);
        size = 0;
      }
    } finally {
      await keeping;
    }
    const report = new Report();
    if (seen === 0) {
      const message = source.range ? 'The file has no resource in that range of lines.' : 'The file holds no resource.';
      const place = { source: index, line: source.range?.start ?? 1 };
      report.warnings.push([place, [{ severity: 'warning', code: 'not-found', path: '', message }]]);
    }
    const phase = index + 1 < run.job.input.sources.length ? 'reading' : 'loading';
    await this.keep(run, pieces, { source: index + 1, pieces: 0, phase }, report);
  }

  private async *piecesOf(run: ImportRun, source: Source): AsyncIterable<Piece> {
    const { start = 0, end = Infinity } = source.range ?? {};
    const splitter = new Splitter(source.type === 'Bundle');
    let line = 0;
    let size = 0;
    function* inRange(pieces: Piece[]): Iterable<Piece> {
      for (const piece of pieces) if ((line = piece.line) >= start && line <= end) yield piece;
    }
    try {
      for await (const chunk of plainBytes(this.bytesOf(run, source))) {
        run.signal.throwIfAborted();
        if ((size += chunk.length) > MAX_SOURCE_BYTES)
          throw new Unreadable(`A file must be at most ${MAX_SOURCE_BYTES} bytes, unpacked.`);
        yield* inRange(splitter.take(chunk));
        if (line > end) return;
      }
      yield* inRange(splitter.end());
    } catch (error) {
      if (error instanceof OutboundError && !error.isRefusal)
        throw new DomainError('remote-failure', `${source.name}: ${error.message}`);
      if (!(error instanceof Unreadable || error instanceof OutboundError)) throw error;
      if (line === 0 && run.job.input.sources.length === 1) throw new Invalid(`${source.name}: ${error.message}`);
      yield { line: line + 1, bytes: Buffer.alloc(0), isElement: false, problem: error.message };
    }
  }

  private async *bytesOf({ job, signal }: ImportRun, { url, parts = 0 }: Source): AsyncIterable<Buffer> {
    const response = url === undefined ? undefined : await this.outbound.open(url, { ...DOWNLOAD, signal });
    if (response && response.status !== 200) {
      response.discard();
      throw new OutboundError(`answered ${response.status}`, response.status < 500 && response.status !== 429);
    }
    yield* response?.body ?? this.files.read(`${job.input.folder}/${job.state.source}`, parts);
  }

  private async keep(
    run: ImportRun,
    pieces: Piece[],
    place: Partial<ImportState>,
    report = new Report(),
  ): Promise<void> {
    const { id, state: before } = run.job;
    const state = { ...structuredClone(before), ...place };
    const byRank = new Map<string, Line[]>();
    const aliases: [string, string][] = [];
    pieces.forEach(({ line: number, bytes, problem, isElement }, index) => {
      const line = { source: before.source, ordinal: before.pieces + index, line: number, bytes };
      if (problem) return report.fail(line, new Invalid(problem));
      if (isElement) aliases.push(...aliasOf(line, run.job.input));
      const rank = rankOf(bytes);
      byRank
        .set(rank, byRank.get(rank) ?? [])
        .get(rank)
        ?.push(line);
    });
    state.progress.total += pieces.length;
    state.hasAliases ||= aliases.length > 0;
    const parts = await report.into(state, run, this.files);
    for (const [rank, lines] of byRank)
      parts.push(await this.files.pack(`${stagedIn(id)}/${rank}`, state.parts.staged++, packLines(lines)));
    await this.database.transaction(async () => {
      await this.files.add(parts);
      await this.waiting.addAliases(id, aliases);
      await run.save(state);
    });
  }
}

/** A line that cannot be read is reported when it is loaded. */
function aliasOf(line: Line, input: ImportInput): [string, string][] {
  try {
    const { fullUrl, reference } = line.bytes.includes('"fullUrl"') ? entryOf(line, input) : {};
    return fullUrl && reference ? [[fullUrlIn(line.source, fullUrl), reference]] : [];
  } catch (error) {
    if (error instanceof DomainError) return [];
    throw error;
  }
}
