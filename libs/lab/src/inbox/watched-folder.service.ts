import { access, constants, lstat, mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { newId } from '#database';
import { closeToOthers, Log, Recurring, Settings, SetupError, SYSTEM_GRANT } from '#platform';
import { displayText } from '#text';
import { MAX_BYTES } from '../pages/limits.js';
import { InboxService } from './inbox.service.js';
import { RECEIVED } from './received-copy.service.js';

const EVERY_MILLISECONDS = 1000;
const STILL_MILLISECONDS = 2000;
/** Matches the temporary files of copying programs and file managers. */
const TEMPORARY_FILE = /^[.~]|\.(tmp|part|partial|crdownload|filepart)$|^(thumbs\.db|desktop\.ini)$/i;

/** Receives the files that are put in RAI_LAB_FOLDER. It polls, because network shares send no change events. */
@Injectable()
export class WatchedFolderService implements BeforeApplicationShutdown {
  private looking: Recurring | undefined;
  private seen = new Map<string, { state: string; since: number }>();

  constructor(
    private readonly inbox: InboxService,
    private readonly runAs: RunAsService,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  async start(): Promise<void> {
    const { folder } = this.settings.lab;
    if (!folder) return;
    try {
      await mkdir(join(folder, RECEIVED), { recursive: true, mode: 0o700 });
      for (const kept of [RECEIVED, 'refused']) closeToOthers(join(folder, kept));
      await access(folder, constants.R_OK | constants.W_OK);
    } catch (error) {
      throw new SetupError(`RAI_LAB_FOLDER must be a folder that can be written to: ${codeOf(error)}.`);
    }
    this.looking = new Recurring('looking for lab reports', this.log, () => this.look(folder));
    this.looking.start(EVERY_MILLISECONDS);
  }

  async beforeApplicationShutdown(): Promise<void> {
    const { looking } = this;
    this.looking = undefined;
    await looking?.stop();
  }

  private async look(folder: string): Promise<void> {
    const before = this.seen;
    this.seen = new Map();
    for (const name of (await readdir(folder, 'latin1')).filter((one) => !TEMPORARY_FILE.test(one)).sort()) {
      const state = await stateOf(pathOf(folder, name));
      if (!state || !this.looking) continue;
      const known = before.get(name);
      const since = known?.state === state ? known.since : Date.now();
      this.seen.set(name, { state, since });
      if (Date.now() - since < STILL_MILLISECONDS) continue;
      await this.take(folder, name, state).catch((error: unknown) => {
        // Without a long pause, a file that cannot be moved would be received again at every poll.
        this.seen.set(name, { state, since: Date.now() + (codeOf(error) ? 3_600_000 : 10_000) });
        this.log.error('a file in the lab folder is left for later', error);
      });
    }
  }

  /** A file is moved only after it is stored, so a crash in between causes a duplicate and loses nothing. */
  private async take(folder: string, name: string, state: string): Promise<void> {
    const path = pathOf(folder, name);
    const file_name = displayText(Buffer.from(name, 'latin1'));
    const move = async (into: string, id: string): Promise<string> => {
      const target = join(folder, into, `${id} ${file_name.slice(-60).toWellFormed()}`);
      await mkdir(join(folder, into), { recursive: true, mode: 0o700 });
      await rename(path, target);
      closeToOthers(target);
      return target;
    };
    if ((await lstat(path)).size > MAX_BYTES) {
      await writeFile(`${await move('refused', newId())}.txt`, `The file is over ${MAX_BYTES} bytes. Split it.\n`, {
        mode: 0o600,
      });
      return this.log.warn('a file in the lab folder is too large, and was moved to refused');
    }
    const bytes = await readFile(path);
    const { id } = await this.runAs.as(SYSTEM_GRANT, newId(), () =>
      this.inbox.receive(bytes, { source: 'folder', file_name }),
    );
    if ((await stateOf(path)) === state) await move(RECEIVED, id);
  }
}

/** Names are handled as their bytes, one to a character, as a share may give them in a Windows code page. */
const pathOf = (folder: string, name: string): Buffer =>
  Buffer.concat([Buffer.from(folder + sep), Buffer.from(name, 'latin1')]);

const codeOf = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException).syscall && (error as NodeJS.ErrnoException).code;

/** Returns undefined for an empty file, and for anything but a plain file. */
async function stateOf(path: Buffer): Promise<string | undefined> {
  const stats = await lstat(path).catch(() => undefined);
  return stats?.isFile() && stats.size > 0 ? `${stats.size} ${stats.mtimeMs}` : undefined;
}
