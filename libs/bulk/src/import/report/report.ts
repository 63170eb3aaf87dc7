import type { FilePart, FileService } from '#database';
import type { Issue } from '#fhir';
import { isRefusal } from '#platform';
import { issuesOf, outcomeOf } from '#record';
import type { Entry } from '../loading/entry.js';
import { type ImportRun, type ImportState, REPORTS } from '../import-state.js';
import type { Line } from '../reading/line.js';
import { marksIn, subjectsOf } from './report-subjects.js';

const MAX_ISSUES = 100;

type Place = Pick<Line, 'source' | 'line'> & Partial<Pick<Line, 'bytes'>>;

/** The errors and warnings of one step of an import. */
export class Report {
  readonly errors: [Place, Issue[]][] = [];
  readonly warnings: [Place, Issue[]][] = [];
  /** The skipped lines, each with the reason. */
  readonly skipped: [Place, Issue[]][] = [];
  /** Patients that failed validation. They may still show that their id is another person's. */
  readonly invalidPatients: Entry[] = [];

  /** Records a refusal. Any other error is a server error, and is rethrown. */
  fail(place: Place, cause: unknown): void {
    if (!isRefusal(cause)) throw cause;
    this.errors.push([place, issuesOf(cause).filter(({ severity }) => severity === 'error')]);
  }

  /** Adds the counts to `state`, and returns the next parts of the job's report files. */
  async into(state: ImportState, { job }: ImportRun, files: FileService): Promise<FilePart[]> {
    const parts: FilePart[] = [];
    state.progress.processed += this.errors.length + this.skipped.length;
    state.progress.skipped += this.skipped.length;
    const all = { errors: this.errors, warnings: [...this.skipped, ...this.warnings] };
    for (const name of REPORTS.filter((one) => all[one].length > 0)) {
      const lines = all[name].map(([{ source, line }, issues]) =>
        lineOf(String(job.input.sources[source]?.name), line, issues),
      );
      state.progress[name] += lines.length;
      const marks = all[name].map(([{ bytes }]) => marksIn(bytes, job.input.origin));
      const ordinal = state.parts[name]++;
      parts.push(await files.pack(`${job.id}/${name}`, ordinal, Buffer.from(lines.join(''))));
      parts.push(await files.pack(subjectsOf(job.id, name), ordinal, Buffer.from(marks.join('\n'))));
    }
    return parts;
  }
}

function lineOf(file: string, line: number, issues: Issue[]): string {
  const shown = issues.slice(0, MAX_ISSUES);
  const message = `There are ${issues.length - shown.length} more.`;
  if (issues.length > shown.length) shown.push({ severity: 'information', code: 'informational', path: '', message });
  const { issue } = outcomeOf(shown) as { issue: { diagnostics: string }[] };
  const extension = [
    { url: 'urn:rai-api:extension:file', valueString: file },
    { url: 'urn:rai-api:extension:line', valueInteger: line },
  ];
  const placed = issue.map((one) => ({ ...one, diagnostics: `${file}, line ${line}: ${one.diagnostics}` }));
  return `${JSON.stringify({ resourceType: 'OperationOutcome', extension, issue: placed })}\n`;
}
