import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { linkSitesOf } from '#fhir';
import { auditContext } from '#platform';
import { ownReference } from './own-urls.js';
import type { Version } from './record.entity.js';
import { RecordRepository } from './record.repository.js';
import { Versioning } from './versioning.js';
import { residentsOf, resourceOf, typeOf } from './versions.js';
import { PersonalRepository } from './personal.repository.js';

const BATCH = 20;

export type FileUser = Pick<Version, 'resource_key' | 'reference' | 'residents'>;

/** The Binaries of this server that attachments link to. An attachment's URL is no reference, so nothing else follows it. */
@Injectable()
export class LinkedFiles {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
  ) {}

  of(row: Pick<Version, 'content'>): string[] {
    if (!row.content.includes('Binary/')) return [];
    return linkSitesOf(resourceOf(row))
      .flatMap(({ text }) => ownReference(text, this.versioning.address) ?? [])
      .filter((reference) => typeOf(reference) === 'Binary');
  }

  /** The current resources that link to a file. They are read a few at a time, as they may hold attachments. */
  async *usersOf(file: string): AsyncIterable<FileUser> {
    for (const part of chunks(await this.personal.keysMentioning(file), BATCH))
      yield* (await this.record.findByKeys(part)).filter((row) => this.of(row).includes(file));
  }

  async findUser(file: string, holds: (user: FileUser) => boolean): Promise<FileUser | undefined> {
    for await (const user of this.usersOf(file)) if (holds(user)) return user;
    return undefined;
  }

  /** A Binary that names no resident belongs to the residents whose resources link to it, so they are audited. */
  async noteRead(rows: Pick<Version, 'reference' | 'residents'>[]): Promise<void> {
    for (const { reference } of rows.filter((row) => row.residents === '' && typeOf(row.reference) === 'Binary'))
      for await (const user of this.usersOf(reference)) auditContext().concerns(...residentsOf(user));
  }
}
