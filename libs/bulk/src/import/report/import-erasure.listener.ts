import { Injectable } from '@nestjs/common';
import {
  FILE_MILLISECONDS,
  FileService,
  type Leftover,
  leftover,
  mayName,
  MissingKey,
  numbersOf,
  type Person,
  ResidentHolders,
} from '#database';
import { type Job, JobsService } from '#jobs';
import { idOf } from '#record';
import { ImportLinkRepository } from '../references/import-link.repository.js';
import { REPORTS } from '../import-state.js';
import { markOf, subjectsOf } from './report-subjects.js';

const UNFINISHED =
  'These imports have not ended. If their files hold the resident, they will store them again: erase them again afterwards.';

const ordinalOf = (partId: string): number => Number(partId.slice(partId.lastIndexOf('/') + 1));

/**
 * An import's reports quote its lines. An erasure removes the reasons for the resident's lines, and keeps their line
 * numbers.
 */
@Injectable()
export class ImportErasureListener {
  constructor(
    private readonly jobs: JobsService,
    private readonly files: FileService,
    private readonly links: ImportLinkRepository,
    holders: ResidentHolders,
  ) {
    holders.registerCopies((person) => this.erase(person));
  }

  private async erase(person: Person): Promise<Leftover[]> {
    const otherIds = (await this.links.referencesOf(person.id)).map(idOf);
    const marks = new Set([...numbersOf(person), ...otherIds].map(markOf));
    const unfinished: string[] = [];
    for await (const job of this.jobs.all(['import'])) {
      if (job.run_at !== null) unfinished.push(`job/${job.id}`);
      for (const report of REPORTS) await this.eraseIn(job, report, person, marks).catch(unlessKeyIsLost);
    }
    return leftover('unfinished_imports', UNFINISHED, unfinished);
  }

  private async eraseIn({ id, created_at }: Job, report: string, person: Person, marks: Set<string>): Promise<void> {
    const replace = async (path: string, partId: string, lines: string[]): Promise<void> => {
      const lifetime = created_at + FILE_MILLISECONDS - Date.now();
      const part = await this.files.pack(path, ordinalOf(partId), Buffer.from(lines.join('\n')), lifetime);
      await this.files.removeParts([partId]);
      await this.files.add([part]);
    };
    const theirs = new Map<number, Set<number>>();
    for await (const part of this.files.parts(subjectsOf(id, report))) {
      const lines = part.bytes.toString().split('\n');
      const found = new Set(lines.flatMap((line, at) => (line.split(' ').some((one) => marks.has(one)) ? at : [])));
      theirs.set(ordinalOf(part.id), found);
      if (found.size > 0)
        await replace(
          subjectsOf(id, report),
          part.id,
          lines.map((line, at) => (found.has(at) ? '' : line)),
        );
    }
    for await (const part of this.files.parts(`${id}/${report}`)) {
      const text = part.bytes.toString();
      // A report from a release that kept no hashes may quote anybody in any line.
      const found = theirs.get(ordinalOf(part.id));
      const isNamed = mayName(text, person);
      if (found?.size === 0 && !isNamed) continue;
      const isTheirs = (line: string, at: number): boolean =>
        line !== '' && (!found || found.has(at) || (isNamed && mayName(line, person)));
      const lines = text.split('\n').map((line, at) => (isTheirs(line, at) ? withoutReason(line) : line));
      await replace(`${id}/${report}`, part.id, lines);
    }
  }
}

function withoutReason(line: string): string {
  const outcome = JSON.parse(line) as { issue: { severity: string; diagnostics: string }[] };
  const [{ severity = 'error', diagnostics = '' } = {}] = outcome.issue;
  const place = /^.*?, line \d+: /.exec(diagnostics)?.[0] ?? '';
  const issue = { severity, code: 'suppressed', diagnostics: `${place}The reason was removed by an erasure.` };
  return JSON.stringify({ ...outcome, issue: [issue] });
}

/** Nobody can read a report whose key is lost, and it expires within a week. */
function unlessKeyIsLost(error: unknown): void {
  if (!(error instanceof MissingKey)) throw error;
}
