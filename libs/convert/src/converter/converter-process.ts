// The program of a converter. It ends when the server does, as nothing else keeps it running.
import { ConversionError, convert, Library, parseTemplate, type TemplateText } from '#mapper';
import type { Reply, Task } from './protocol.js';

let library = new Library();

function faultIn({ name, text }: TemplateText): string | null {
  try {
    parseTemplate(name, text);
    return null;
  } catch (error) {
    if (error instanceof ConversionError) return error.message;
    throw error;
  }
}

function perform(task: Task): Reply {
  if (task.templates) library = new Library(task.templates);
  try {
    if ('convert' in task) return { result: convert(task.convert, library) };
    return { result: task.check.map(faultIn) };
  } catch (error) {
    return error instanceof ConversionError
      ? { kind: error.kind, message: error.message }
      : { kind: undefined, message: String((error as Error).stack) };
  }
}

process.on('message', (task: Task) => process.send?.(perform(task)));
// A terminal signals the whole group, and the server first finishes what it has begun.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.send?.({ result: 'ready' } satisfies Reply);
