import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Vault } from '../keys/vault.js';
import { Database } from '../database.js';
import { Expiry } from '../expiry.js';
import { startsWith } from '../starts-with.js';
import { FilePart } from './file-part.entity.js';

export const FILE_MILLISECONDS = 7 * 86_400_000;
const REMOVED_AT_ONCE = 20;
/** Each piece of output is a trip through the thread pool. */
const chunkSize = 256 * 1024;

/**
 * Stores temporary files, compressed and sealed. They are kept in the database in parts, so that every instance has them
 * and they commit with a job's step.
 */
@Injectable()
export class FileService {
  private readonly fileParts = this.database.repository(FilePart);

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    expiry: Expiry,
  ) {
    expiry.sweeps(FilePart, REMOVED_AT_ONCE);
  }

  /** Compresses and encrypts a part. This is separate from `add`, so that no transaction waits for it. */
  async pack(path: string, ordinal: number, bytes: Buffer, lifetime = FILE_MILLISECONDS): Promise<FilePart> {
    const id = `${path}/${String(ordinal).padStart(9, '0')}`;
    const deflated = await promisify(deflateRaw)(bytes, { level: 1, chunkSize });
    return { id, expires_at: Date.now() + lifetime, content: this.vault.seal(deflated, id) };
  }

  async add(parts: FilePart[]): Promise<void> {
    await this.fileParts.insert(parts);
  }

  /** Yields the parts of a file, or of all files in a folder, in order. */
  async *parts(path: string): AsyncIterable<{ id: string; bytes: Buffer }> {
    for (let after = ''; ;) {
      const [part] = await this.next(path, after);
      if (!part) return;
      after = part.id;
      yield { id: part.id, bytes: await promisify(inflateRaw)(this.vault.open(part.content, part.id), { chunkSize }) };
    }
  }

  /** Throws at the end if parts are missing, so that a file that was removed meanwhile cannot pass for complete. */
  async *read(path: string, parts: number): AsyncIterable<Buffer> {
    let count = 0;
    for await (const { bytes } of this.parts(path)) {
      yield bytes;
      if (++count === parts) return;
    }
    if (count < parts) throw new Error('The file has expired or was removed.');
  }

  async removeParts(ids: string[]): Promise<void> {
    await this.fileParts.delete({ id: In(ids) });
  }

  /** Deletes a file or folder, a few parts at a time. Call it outside a transaction. */
  async remove(path: string): Promise<void> {
    const { sql, parameters } = startsWith('id', 'path', `${path}/`);
    const { among, rows } = this.database.sql;
    const first = among('id', `SELECT id FROM file_part WHERE ${sql} ORDER BY id ASC ${rows(REMOVED_AT_ONCE, 0)}`);
    const removal = this.fileParts.createQueryBuilder().delete().where(first, parameters);
    while ((await removal.execute()).affected === REMOVED_AT_ONCE) await yieldToRequests();
  }

  private next(path: string, after: string): Promise<FilePart[]> {
    const { sql, parameters } = startsWith('id', 'path', `${path}/`);
    return this.database.select({
      sql: `SELECT * FROM file_part WHERE ${sql} ORDER BY id ASC`,
      parameters: { ...parameters, ...(after && { path_from: `${after}!` }) },
      limit: 1,
    });
  }
}
