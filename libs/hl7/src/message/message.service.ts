import { Injectable } from '@nestjs/common';
import { requireEverywhere, ResidentTwin } from '#care';
import { readable } from '#convert';
import { type Page, type PageRequest, ResidentHolders } from '#database';
import { Links } from '#http';
import { caller, Conflict, isoInstant, NotFound, auditContext } from '#platform';
import { PersonalRecord } from '#record';
import { FeedService } from '../feed/feed.service.js';
import { SenderRepository } from '../sender/sender.repository.js';
import type { MessageDto, MessageQuery } from './message.dto.js';
import type { ReceivedMessage } from './message.entity.js';
import { MessageRepository } from './message.repository.js';
import { UnstoredMessageService } from './unstored-message.service.js';

@Injectable()
export class MessageService {
  constructor(
    private readonly messages: MessageRepository,
    private readonly senders: SenderRepository,
    private readonly unstored: UnstoredMessageService,
    private readonly record: PersonalRecord,
    private readonly twin: ResidentTwin,
    private readonly feed: FeedService,
    private readonly links: Links,
    holders: ResidentHolders,
  ) {
    // A message may be about several people, so an export lists the messages and leaves out their text.
    const page = (resident_id: string, request: PageRequest): Promise<Page<MessageDto>> =>
      this.page({ ...request, resident_id });
    holders.register({
      name: 'hl7_messages',
      rows: messages,
      exported: { scope: 'hl7-message:read', page },
      isBookkeeping: true,
    });
  }

  async list(query: MessageQuery): Promise<Page<MessageDto>> {
    requireEverywhere('hl7-message:read');
    if (query.resident_id) auditContext().concerns(query.resident_id);
    const page = await this.page(query);
    // A reason may quote its message.
    const reasoned = page.items.filter(({ reason }) => reason);
    auditContext().concerns(...(await this.messages.residentsOf(reasoned.map(({ id }) => id))));
    for (const { id, status } of reasoned)
      if (status !== 'accepted') await this.auditUnstored(await this.messages.find(id));
    return page;
  }

  async get(id: string): Promise<MessageDto> {
    const message = await this.find(id, 'hl7-message:read');
    if (!message.sealed_content) return this.present(message);
    const sender = await this.senders.ofClient(message.client_id);
    return {
      ...this.present(message),
      content: readable(this.messages.open(id, message.sealed_content), sender?.charset ?? message.charset),
    };
  }

  /** Processes the message again, with the rights that its sender has now. */
  async replay(id: string, ip: string | null): Promise<MessageDto> {
    const { status, sealed_content, grant } = await this.find(id, 'hl7-message:write');
    if (status === 'accepted') throw new Conflict('The message has been accepted already.');
    if (!sealed_content) throw new Conflict('The text of the message was not kept. Have it sent again.');
    await this.feed.process({ grant, ip }, this.messages.open(id, sealed_content));
    return this.present(await this.find(id, 'hl7-message:write'));
  }

  async remove(id: string): Promise<void> {
    await this.messages.withDigestLocked((await this.find(id, 'hl7-message:write')).digest);
    await this.messages.remove(id);
  }

  /** Seals the text of the messages under the newest key. */
  reseal(): Promise<void> {
    return this.messages.reseal();
  }

  private async page(query: MessageQuery): Promise<Page<MessageDto>> {
    const page = await this.messages.page(query, await this.unstoredFor(query));
    return page.with(page.items.map((message) => this.present(message)));
  }

  /** Returns only as many ids as the page can show, as a query takes few parameters. */
  private async unstoredFor({ resident_id, status, client_id, cursor = '', limit }: MessageQuery): Promise<string[]> {
    if (!resident_id || status === 'accepted') return [];
    const person = await this.record.personOf((await this.twin.referenceTo(resident_id)).reference);
    return (await this.unstored.listAbout(person))
      .filter(
        (one) =>
          one.id > cursor && one.status === (status ?? one.status) && one.client_id === (client_id ?? one.client_id),
      )
      .map(({ id }) => id)
      .sort()
      .slice(0, limit + 1);
  }

  private async auditUnstored(message: ReceivedMessage | null): Promise<void> {
    if (!message?.sealed_content || message.status === 'accepted') return;
    const bytes = this.messages.openIfAble(message.id, message.sealed_content);
    if (bytes) auditContext().concerns(...(await this.unstored.residentsIn(message.client_id, bytes, message.charset)));
  }

  private async find(id: string, scope: string): Promise<ReceivedMessage> {
    requireEverywhere(scope);
    const message = await this.messages.find(id);
    if (!message) throw NotFound.of('message', id);
    auditContext().concerns(...(await this.messages.residentsOf([id])));
    await this.auditUnstored(message);
    return message;
  }

  private present(message: ReceivedMessage): MessageDto {
    const { id, client_id, type, control_id, status, attempts, sealed_reason } = message;
    const writes = caller().may('hl7-message:write');
    return {
      id,
      client_id,
      type,
      control_id,
      status,
      attempts,
      reason: sealed_reason && String(this.messages.openIfAble(id, sealed_reason) ?? 'It is sealed with a lost key.'),
      received_at: isoInstant(message.received_at),
      last_attempt_at: isoInstant(message.tried_at),
      _links: this.links.of({
        self: `GET /v2/hl7-message/${id}`,
        replay:
          writes &&
          (status === 'failed' || (status === 'skipped' && Boolean(message.sealed_content))) &&
          `POST /v2/hl7-message/${id}/replay`,
        delete: writes && `DELETE /v2/hl7-message/${id}`,
      }),
    };
  }
}
