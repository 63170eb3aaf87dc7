import { Injectable } from '@nestjs/common';
import { type FindOptionsWhere, In, IsNull, MoreThan, Not } from 'typeorm';
import {
  chunks,
  Database,
  Expiry,
  type HeldRow,
  type HeldRows,
  newId,
  type Page,
  pageById,
  type RowMove,
  Vault,
} from '#database';
import type { MessageQuery } from './message.dto.js';
import { MessageResident, ReceivedMessage } from './message.entity.js';

const BATCH = 20;
const LISTED = [
  'id',
  'client_id',
  'type',
  'control_id',
  'status',
  'attempts',
  'sealed_reason',
  'received_at',
  'tried_at',
];

@Injectable()
export class MessageRepository implements HeldRows {
  private readonly receivedMessages = this.database.repository(ReceivedMessage);
  private readonly messageResidents = this.database.repository(MessageResident);

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    expiry: Expiry,
  ) {
    expiry.sweeps(ReceivedMessage);
    expiry.sweeps(MessageResident);
  }

  find(id: string): Promise<ReceivedMessage | null> {
    return this.receivedMessages.findOneBy({ id });
  }

  async withAnyDigest(digests: string[]): Promise<ReceivedMessage | null> {
    const rows = await this.receivedMessages.findAmong('digest', digests);
    return rows.find(({ digest }) => digest === digests.at(-1)) ?? rows[0] ?? null;
  }

  /** The lock ensures that a message that arrives twice at once is stored once. */
  async withDigestLocked(digest: string): Promise<ReceivedMessage | null> {
    await this.database.lock(`hl7 message:${digest}`);
    const [row] = await this.receivedMessages.findAmong('digest', [digest]);
    return row ?? null;
  }

  /**
   * Lists messages without their content.
   * @param unstored The ids of the resident's messages that are in nobody's record.
   */
  async page(
    { status, client_id, resident_id, limit, cursor }: MessageQuery,
    unstored: string[] = [],
  ): Promise<Page<ReceivedMessage>> {
    const where = {
      ...(status && { status }),
      ...(client_id && { client_id }),
      ...(cursor && { id: MoreThan(cursor) }),
    };
    const query = this.receivedMessages.createQueryBuilder('message').where(where);
    query.select(LISTED.map((column) => `message.${column}`));
    const stored = 'message.id IN (SELECT message_id FROM hl7_message_resident WHERE resident_id = :resident_id)';
    if (resident_id)
      query.andWhere(unstored.length > 0 ? `(${stored} OR message.id IN (:...unstored))` : stored, {
        resident_id,
        unstored,
      });
    return pageById(query, { limit });
  }

  async residentsOf(messageIds: string[]): Promise<string[]> {
    return (await this.messageResidents.findAmong('message_id', messageIds)).map(({ resident_id }) => resident_id);
  }

  /** Yields the failed and skipped messages whose text is kept, reading a few at a time. */
  async *unstored(): AsyncIterable<ReceivedMessage> {
    for (const status of ['failed', 'skipped'] as const)
      for (let after: string | undefined = ''; after !== undefined;) {
        const where: FindOptionsWhere<ReceivedMessage> = { status, sealed_content: Not(IsNull()), id: MoreThan(after) };
        const rows = await this.receivedMessages.find({ where, order: { id: 'ASC' }, take: BATCH });
        yield* rows;
        after = rows[BATCH - 1]?.id;
      }
  }

  rewrite(message: ReceivedMessage): Promise<void> {
    return this.receivedMessages.replace(message);
  }

  countFailed(client_id: string): Promise<number> {
    return this.receivedMessages.countBy({ client_id, status: 'failed' });
  }

  /** @param residentIds The residents in whose records the message was stored. */
  async save(message: ReceivedMessage, residentIds: string[] = []): Promise<void> {
    const { id: message_id, attempts, expires_at } = message;
    await (attempts === 1 ? this.receivedMessages.insert(message) : this.receivedMessages.replace(message));
    await this.messageResidents.insert(
      [...new Set(residentIds)].map((resident_id) => ({ id: newId(), message_id, resident_id, expires_at })),
    );
  }

  async remove(id: string): Promise<void> {
    await this.messageResidents.deleteAmong('message_id', [id]);
    await this.receivedMessages.deleteAmong('id', [id]);
  }

  async of(residentId: string): Promise<HeldRow[]> {
    return (await this.messageResidents.findAmong('resident_id', [residentId])).map(({ id }) => ({ id }));
  }

  async move(rows: RowMove[], _from: string, resident_id: string): Promise<void> {
    for (const ids of chunks(rows.map(({ id }) => id)))
      await this.messageResidents.update({ id: In(ids) }, { resident_id });
  }

  /** A message's digest stays, so that a resend does not bring the resident back. */
  async erase(residentId: string): Promise<void> {
    const links = await this.messageResidents.findAmong('resident_id', [residentId]);
    for (const ids of chunks(links.map(({ message_id }) => message_id)))
      await this.receivedMessages.update({ id: In(ids) }, { sealed_content: null, sealed_reason: null });
    await this.messageResidents.deleteAmong('resident_id', [residentId]);
  }

  seal(id: string, plain: Buffer): string {
    return this.vault.seal(plain, `hl7 message ${id}`);
  }

  open(id: string, sealed: string): Buffer {
    return this.vault.open(sealed, `hl7 message ${id}`);
  }

  /** Returns undefined if the key is lost, which must not fail a list or an erasure. */
  openIfAble(id: string, sealed: string): Buffer | undefined {
    return this.vault.openIfAble(sealed, `hl7 message ${id}`);
  }

  /** Encrypts the texts and reasons with the current key. Call it in a transaction. */
  async reseal(): Promise<void> {
    const where = [{ sealed_reason: Not(IsNull()) }, { sealed_content: Not(IsNull()) }];
    const rows = await this.receivedMessages.find({ select: { id: true, digest: true }, where });
    for (const { id, digest } of rows) {
      const row = await this.withDigestLocked(digest);
      const anew = (sealed: string | null): string | null => sealed && this.vault.reseal(sealed, `hl7 message ${id}`);
      if (row)
        await this.receivedMessages.replace({
          ...row,
          sealed_reason: anew(row.sealed_reason),
          sealed_content: anew(row.sealed_content),
        });
    }
  }
}
