import type { Page } from '../pages/page.js';
import { type Line, textOf } from './text/lines.js';
import { ANIMAL, asserted, CONTROL_RUN, WITHDRAWN } from './text/vocabulary.js';

const PAGE_OF = /\b(?:page|p[aá]g(?:ina)?|hoja|sivu)\.?:? ?(\d{1,3}) ?(?:of|de|\/|\() ?(\d{1,3})\b/i;

const WARNINGS: [RegExp, string][] = [
  [WITHDRAWN, 'may withdraw a result'],
  [CONTROL_RUN, 'may hold the results of a control sample'],
  [ANIMAL, 'may be about an animal'],
];

/** Why the pages may not be the whole report, or not fit to be trusted. */
export function pageIssues(pages: Page[], lines: Line[]): string[] {
  const issues = pages.flatMap(({ number, source, fault, isPoor }) => {
    if (source === 'unreadable') return [`Page ${number} cannot be read${fault ? `: ${fault}` : ''}`];
    return isPoor ? [`Page ${number} is a fax or a poor scan`] : [];
  });
  const texts = lines.map((line) => asserted(textOf(line)));
  for (const [pattern, warning] of WARNINGS) {
    const line = lines[texts.findIndex((text) => pattern.test(text))];
    if (line) issues.push(`Page ${line.page.number} ${warning}: ${textOf(line)}`);
  }
  const numbered = new Set<Page>();
  const seen = new Map<number, Set<number>>();
  for (const line of lines) {
    const [, number, total] = PAGE_OF.exec(textOf(line)) ?? [];
    if (!total) continue;
    numbered.add(line.page);
    seen.set(Number(total), (seen.get(Number(total)) ?? new Set<number>()).add(Number(number)));
  }
  for (const [total, numbers] of seen) {
    const missing = Array.from({ length: total }, (_, at) => at + 1).filter((number) => !numbers.has(number));
    // A page whose own number was not found may be the one that seems missing.
    const unnumbered = pages.length - numbered.size;
    if (missing.length > unnumbered) issues.push(`Page ${missing.slice(0, 10).join(', ')} of ${total} is missing`);
    if (issues.length > pages.length + 10) break;
  }
  return issues;
}
