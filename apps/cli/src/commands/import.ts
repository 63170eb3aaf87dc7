import { createReadStream, createWriteStream, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { INestApplication } from '@nestjs/common';
import { SingleBar } from 'cli-progress';
import { withApplication } from '#api';
import { type ImportInput, ImportJob, type ImportState, ORIGIN_RULE, originIn } from '#bulk';
import { Database, FileService } from '#database';
import { type NamedStream, Uploads } from '#http';
import { type Job, JobRunnerService, JobsService } from '#jobs';
import { Caller, closeToOthers, SetupError } from '#platform';
import { settingsFor } from '../sandbox/sandbox-settings.js';

type Import = Job<ImportInput, ImportState>;

export interface ImportOptions {
  sandbox?: boolean;
  errors?: string;
  warnings?: string;
  source?: string;
  strict?: boolean;
}

const DATA_FILE = /^[^.].*\.(ndjson|jsonl|json)(\.gz)?$/i;
/** A running server or worker takes the job in this time. On SQLite that keeps two processes from taking turns. */
const HEAD_START_MILLISECONDS = 1000;
const POLL_MILLISECONDS = 200;
const MAX_FILES = 100_000;
const MAX_SHOWN = 10;

export async function importFiles(paths: string[], options: ImportOptions): Promise<void> {
  const origin = originIn(options.source);
  if (options.source !== undefined && !origin) throw new SetupError(`--source ${ORIGIN_RULE}.`);
  const files = paths.flatMap(filesAt);
  if (files.length > MAX_FILES) throw new SetupError(`An import has at most ${MAX_FILES} files.`);
  await withApplication(settingsFor(options), async (app, audited) => {
    const upload = await app.get(Uploads).store(streamsOf(files), { bytes: Infinity, files: files.length });
    const sources = upload.files.map(({ name, parts }) => ({ name, parts }));
    const input = { request: 'rai import', folder: upload.folder, sources, origin, isStrict: options.strict };
    const started = await audited('start an import', () => app.get(ImportJob).start(Caller.system.storedGrant, input));
    const job = await follow(app, started as Import);
    const { total, imported, skipped, errors, warnings } = job.state.progress;
    console.log(`${imported} imported, ${skipped} skipped, ${errors} errors, ${warnings} warnings.`);
    if (job.status !== 'cancelled') await report(app.get(FileService), job, options);
    if (job.status !== 'completed')
      console.error(`The import was ${job.status === 'failed' ? `stopped: ${job.error}` : 'cancelled.'}`);
    process.exitCode = job.status !== 'completed' ? 2 : Number(errors > 0 || total === 0);
  });
}

function filesAt(path: string): string[] {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new SetupError(`There is no file or folder ${path}.`);
  if (!found.isDirectory()) return [path];
  const inside = readdirSync(path, { recursive: true, encoding: 'utf8' })
    .map((name) => join(path, name))
    .filter((one) => DATA_FILE.test(basename(one)) && !statSync(one).isDirectory());
  if (inside.length === 0) throw new SetupError(`${path} holds no .ndjson, .jsonl or .json file, plain or .gz.`);
  return inside.sort();
}

function* streamsOf(files: string[]): Iterable<NamedStream> {
  for (const file of files) yield [file.slice(-200), createReadStream(file, { highWaterMark: 1024 * 1024 })];
}

/** Shows the job's progress until it ends, and runs it here if nobody else does. */
async function follow(app: INestApplication, started: Import): Promise<Import> {
  const format = '{bar} {value}/{total} lines, {errors} errors';
  const bar = new SingleBar({
    format,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
    barCompleteChar: '#',
    barIncompleteChar: '.',
  });
  let job = started;
  let cancelling: Promise<void> | undefined;
  const cancel = (): void =>
    void (cancelling ??= app.get(Database).transaction(() => app.get(JobsService).cancel(job)));
  // Under npx, Ctrl-C arrives twice, and the second must not end the process before the job is cancelled.
  process.on('SIGINT', cancel);
  bar.start(0, 0, { errors: 0 });
  while (job.run_at !== null) {
    if (job.run_at + HEAD_START_MILLISECONDS < Date.now()) void app.get(JobRunnerService).offer(job);
    await sleep(POLL_MILLISECONDS);
    job = (await app.get(JobsService).find(job.id)) as Import;
    const { total, processed, errors } = job.state.progress;
    bar.setTotal(total);
    bar.update(processed, { errors });
  }
  bar.stop();
  if (!cancelling) process.off('SIGINT', cancel);
  return job;
}

async function report(files: FileService, { id, state }: Import, options: ImportOptions): Promise<void> {
  for (const name of ['warnings', 'errors'] as const) {
    const lines: string[] = [];
    for await (const { bytes } of files.parts(`${id}/${name}`))
      if (lines.push(...bytes.toString().trim().split('\n', MAX_SHOWN)) >= MAX_SHOWN) break;
    for (const line of lines.slice(0, MAX_SHOWN)) {
      const { issue } = JSON.parse(line) as { issue: { severity: string; diagnostics: string }[] };
      // One error explains a failure, but each warning tells of something else that was left out.
      for (const { severity, diagnostics } of name === 'errors' ? issue.slice(0, 1) : issue)
        console.error(`${severity}: ${diagnostics.replace(/\p{Cc}/gu, ' ')}`);
    }
    if (state.progress[name] <= (options[name] ? 0 : MAX_SHOWN)) continue;
    const path = options[name] ?? `import-${name}-${id}.ndjson`;
    // A file that is written over would keep its mode.
    closeToOthers(path);
    await pipeline(files.read(`${id}/${name}`, state.parts[name]), createWriteStream(path, { mode: 0o600 }));
    console.error(`All ${state.progress[name]} ${name} are in ${path}.`);
  }
}
