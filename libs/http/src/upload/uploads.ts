import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { FileService, newId } from '#database';
import { type DomainError, Invalid, TooLarge, Unsupported } from '#platform';
import { clip } from '#text';
import { requireMediaType } from '../request/request-body.js';
import type { NamedStream } from './multipart.js';

export const MULTIPART_TYPE = 'multipart/form-data';
const PART_BYTES = 1024 * 1024;

export interface UploadRules {
  types: string[];
  /** The limit for all files together. */
  bytes: number;
  files: number;
}

interface UploadedFile {
  name: string;
  /** The name of the form field, in a multipart body. */
  field?: string;
  bytes: number;
  parts: number;
  sha256: string;
}

/** The nth file is at `folder/n`. */
export interface Upload {
  folder: string;
  files: UploadedFile[];
}

/** Streams a body into files before the request's transaction begins, as that may not wait long and may be retried. */
@Injectable()
export class Uploads {
  constructor(private readonly files: FileService) {}

  async receive(request: FastifyRequest, rules: UploadRules): Promise<Upload> {
    const { essence } = requireMediaType(request, [...rules.types, MULTIPART_TYPE]);
    if (!['identity', 'gzip'].includes(request.headers['content-encoding'] ?? 'identity'))
      throw new Unsupported('Content-Encoding must be gzip, or be left out.');
    try {
      if (Number(request.headers['content-length']) > rules.bytes) throw tooLarge(rules);
      const body: NamedStream = ['body', request.raw.iterator({ destroyOnReturn: false })];
      return await this.store(essence === MULTIPART_TYPE ? formFiles(request) : [body], rules);
    } catch (error) {
      // Discarding the rest lets the caller finish sending and read the refusal.
      request.raw.unpipe().resume();
      throw request.raw.errored ? new Invalid('The body did not arrive whole.') : error;
    }
  }

  async store(
    streams: AsyncIterable<NamedStream> | Iterable<NamedStream>,
    rules: Omit<UploadRules, 'types'>,
  ): Promise<Upload> {
    const upload: Upload = { folder: newId(), files: [] };
    let left = rules.bytes;
    try {
      for await (const [name, content, field] of streams) {
        if (upload.files.length === rules.files) throw new TooLarge(`Send at most ${rules.files} files.`);
        const file = { name: clip(name, 200), field: field && clip(field, 200), bytes: 0, parts: 0 };
        const hash = createHash('sha256');
        for await (const part of inParts(content)) {
          if ((left -= part.length) < 0) throw tooLarge(rules);
          file.bytes += part.length;
          hash.update(part);
          await this.files.add([await this.files.pack(`${upload.folder}/${upload.files.length}`, file.parts++, part)]);
        }
        upload.files.push({ ...file, sha256: hash.digest('hex') });
      }
      return upload;
    } catch (error) {
      await this.files.remove(upload.folder);
      throw error;
    }
  }
}

const tooLarge = ({ bytes }: Pick<UploadRules, 'bytes'>): DomainError =>
  new TooLarge(`An upload must be at most ${bytes} bytes.`);

async function* inParts(content: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const held: Buffer[] = [];
  let size = 0;
  for await (const chunk of content) {
    held.push(chunk);
    if ((size += chunk.length) < PART_BYTES) continue;
    yield Buffer.concat(held.splice(0));
    size = 0;
  }
  if (size > 0) yield Buffer.concat(held);
}

async function* formFiles(request: FastifyRequest): AsyncIterable<NamedStream> {
  yield* (await import('./multipart.js')).filesIn(request.raw);
}
