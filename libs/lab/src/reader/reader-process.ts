// This file is the entry point of the child process that reads documents.
import type { Reply } from '#jobs';
import { Unreadable } from '../pages/page.js';
import { readPages } from '../pages/read-pages.js';
import { renderPage } from '../pages/render-page.js';
import { extractionOf } from '../reading/report.js';
import { printedAs, type Read, type Task } from './protocol.js';

async function perform(task: Task): Promise<unknown> {
  if ('render' in task) return renderPage(task.render, task.number, task.page);
  const { language, today } = task;
  if ('recode' in task)
    return extractionOf(task.recode, { language, today, known: (row) => task.known.get(printedAs(row)) });
  const pages = await readPages(task.read, { language, seconds: task.seconds });
  return { pages, extraction: extractionOf(pages, { language, today }) } satisfies Read;
}

const send = (reply: Reply<Unreadable['kind']>): unknown => process.send?.(reply);

process.on('message', (task: Task) => {
  perform(task).then(
    (result) => send({ result }),
    (error: Error) => send({ kind: error instanceof Unreadable ? error.kind : undefined, message: error.message }),
  );
});
// The OCR threads would keep the process running after the server has gone.
process.on('disconnect', () => process.exit());
// A terminal signals the whole process group, but the server must first finish the work it has begun.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
send({ result: 'ready' });
