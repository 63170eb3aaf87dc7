import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { Busboy, type BusboyHeaders } from '@fastify/busboy';
import { type DomainError, Invalid } from '#platform';

const malformed = (): DomainError => new Invalid('The multipart body is malformed, or did not arrive whole.');

/** Treats every part as a file, even one without a file name. Read each file to its end before the next. */
export async function* filesIn(body: IncomingMessage): AsyncIterable<NamedStream> {
  try {
    const form = new Busboy({ headers: body.headers as BusboyHeaders, isPartAFile: () => true });
    const streams = new Set<Readable>();
    const fail = (error: Error): void => streams.forEach((stream) => stream.destroy(error));
    form.on('file', (_, stream) => streams.add(stream.on('error', () => undefined))).on('error', fail);
    body.once('error', (error) => form.emit('error', error));
    const found = on(form, 'file', { close: ['finish'] }) as AsyncIterable<[string, Readable, string | undefined]>;
    body.pipe(form);
    for await (const [field, stream, name = field] of found) yield [name, whole(stream), field];
  } catch {
    throw malformed();
  }
}

async function* whole(stream: Readable): AsyncIterable<Buffer> {
  try {
    yield* stream;
  } catch {
    throw malformed();
  }
}

export type NamedStream = [name: string, content: AsyncIterable<Buffer>, field?: string];
