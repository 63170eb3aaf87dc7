// This is the entry point of a converter process. It ends with the server, as nothing else keeps it running.
import { ConversionError, Mapper, type TemplateText } from '#mapper';
import type { Reply, Task } from './protocol.js';

let mapper = new Mapper();

function syntaxErrorIn(template: TemplateText): string | null {
  try {
    mapper.check(template);
    return null;
  } catch (error) {
    if (error instanceof ConversionError) return error.message;
    throw error;
  }
}

function perform(task: Task): Reply {
  if (task.templates) mapper = new Mapper(task.templates);
  try {
    if ('convert' in task) return { result: mapper.convert(task.convert) };
    return { result: task.check.map(syntaxErrorIn) };
  } catch (error) {
    return error instanceof ConversionError
      ? { kind: error.kind, message: error.message }
      : { kind: undefined, message: String((error as Error).stack) };
  }
}

process.on('message', (task: Task) => process.send?.(perform(task)));
// A terminal signals the whole process group, but the server must first finish its conversions.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.send?.({ result: 'ready' } satisfies Reply);
