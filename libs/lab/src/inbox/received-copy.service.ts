import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { Log, Settings } from '#platform';
import type { LabReport } from '../report/report.entity.js';

export const RECEIVED = 'received';

/** Removes the files that the watched folder moved to `received/`. Each name begins with the id of its report. */
@Injectable()
export class ReceivedCopyService {
  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Returns the ids of the reports whose copy could not be removed. */
  async remove(reports: Pick<LabReport, 'id' | 'origin'>[]): Promise<string[]> {
    const ids = reports.filter(({ origin }) => origin.source === 'folder').map(({ id }) => id);
    const { folder } = this.settings.lab;
    if (ids.length === 0 || !folder) return ids;
    try {
      const names = (await readdir(join(folder, RECEIVED))).filter((name) => ids.some((id) => name.startsWith(id)));
      for (const name of names) await rm(join(folder, RECEIVED, name), { force: true });
      return [];
    } catch (error) {
      // The error's message is not logged, because the file name in it may be the resident's name.
      this.log.warn('a copy in the lab folder could not be removed', { code: (error as NodeJS.ErrnoException).code });
      return ids;
    }
  }
}
