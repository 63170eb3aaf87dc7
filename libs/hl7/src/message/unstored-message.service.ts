import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { readable } from '#convert';
import { mayName, type Person, ResidentHolders } from '#database';
import { compare } from '#fhir';
import { canonicalId } from '#http';
import { personIn, type SentPerson } from '#mapper';
import { MentionedResidents } from '#record';
import { digestsOf } from '../feed/digests.js';
import type { Sender } from '../sender/sender.entity.js';
import { SenderRepository } from '../sender/sender.repository.js';
import { type ReceivedMessage, REMEMBERED_MILLISECONDS } from './message.entity.js';
import { MessageRepository } from './message.repository.js';

const MAX_PATIENTS = 1000;
const ERASED = 'Its patient has been erased, so its text was dropped.';

/** A PID and the segments up to the next PID. `bytes` is Latin-1, so each character is one byte. */
interface Group {
  bytes: string;
  sent: SentPerson | undefined;
}

type Listed = Pick<ReceivedMessage, 'id' | 'status' | 'client_id'>;

interface Unstored {
  message: ReceivedMessage;
  header: string;
  groups: Group[];
}

/**
 * Finds the residents whom failed and skipped messages are about. The text is read each time, as the resident may have
 * been added, or got the identifier, after the message arrived.
 */
@Injectable()
export class UnstoredMessageService {
  constructor(
    private readonly messages: MessageRepository,
    private readonly senders: SenderRepository,
    private readonly mentioned: MentionedResidents,
    holders: ResidentHolders,
  ) {
    holders.registerCopies(async (person) => {
      await this.erase(person);
      return [];
    });
  }

  /** Returns the residents who have one of the message's identifiers. */
  async residentsIn(clientId: string, bytes: Buffer, charset?: string | null): Promise<string[]> {
    const sender = await this.senders.ofClient(clientId);
    const { groups } = split(bytes, sender, sender?.charset ?? charset);
    return this.holdersOf(groups);
  }

  async listAbout(person: Person): Promise<Listed[]> {
    const listed: Listed[] = [];
    for await (const { message } of this.about(person))
      listed.push({ id: message.id, status: message.status, client_id: message.client_id });
    return listed;
  }

  /** What a message says of other patients stays, and can still be replayed. */
  private async erase(person: Person): Promise<void> {
    for await (const { message, header, groups } of this.about(person)) {
      const { id, client_id } = message;
      const rest = Buffer.from(header + groups.map(({ bytes }) => bytes).join(''), 'latin1');
      const [digest] = digestsOf(client_id, rest);
      const isKept = groups.length > 0 && !(await this.messages.withAnyDigest([digest]));
      const reason = isKept ? 'One of its patients has been erased, and was taken out. Replay the rest.' : ERASED;
      const changes = isKept
        ? { digest, sealed_content: this.messages.seal(id, rest) }
        : { status: 'skipped' as const, sealed_content: null, expires_at: Date.now() + REMEMBERED_MILLISECONDS };
      await this.messages.rewrite({
        ...message,
        ...changes,
        sealed_reason: this.messages.seal(id, Buffer.from(reason)),
      });
    }
  }

  /** Yields the messages that name the person, each with its groups about other patients. */
  private async *about(person: Person): AsyncIterable<Unstored> {
    const senders = new Map<string, Sender | null>();
    for await (const message of this.messages.unstored()) {
      const { id, client_id, sealed_content } = message;
      if (!senders.has(client_id)) senders.set(client_id, await this.senders.ofClient(client_id));
      const bytes = this.messages.openIfAble(id, String(sealed_content));
      if (!bytes) continue;
      const sender = senders.get(client_id);
      const charset = sender?.charset ?? message.charset;
      const { header, groups } = split(bytes, sender, charset);
      const others: Group[] = [];
      for (const group of groups) if (!(await this.isAbout(group, person))) others.push(group);
      if (others.length < groups.length) yield { message, header, groups: others };
      else if (!groups.some(({ sent }) => sent) && mayName(readable(bytes, charset), person))
        yield { message, header, groups: [] };
      await yieldToRequests();
    }
  }

  /**
   * An identifier is enough, as a replay would match by it. Otherwise the details must fit the person, and the
   * identifiers no other resident.
   */
  private async isAbout(group: Group, { id, identifiers, demographics }: Person): Promise<boolean> {
    const { sent } = group;
    if (!sent) return false;
    const shared = identifiers.filter(({ value }) => sent.identifiers.some((one) => one.value === value));
    if (
      shared.some(({ system, value }) => sent.identifiers.some((one) => one.system === system && one.value === value))
    )
      return true;
    const isAlike = demographics.some((known) => {
      const { differences, agreements } = compare(sent, known);
      const isNamed = agreements.includes('given name') && agreements.includes('family name');
      return isNamed && (shared.length > 0 || (differences.length === 0 && agreements.includes('birth date')));
    });
    return isAlike && (await this.holdersOf([group])).every((holder) => holder === id);
  }

  private async holdersOf(groups: Group[]): Promise<string[]> {
    const holders = await this.mentioned.holdersOf(groups.flatMap(({ sent }) => sent?.identifiers ?? []));
    return holders.map(({ id }) => canonicalId(String(id)));
  }
}

function split(bytes: Buffer, sender: Sender | null | undefined, charset?: string | null): Omit<Unstored, 'message'> {
  const [header = '', ...parts] = bytes.toString('latin1').split(/(?<=[\r\n])(?=PID\W)/);
  const first = /^.*/.exec(header.trimStart().slice(0, 4096))?.[0] ?? '';
  const sentIn = (part: string): SentPerson | undefined => {
    const lines = [first, ...(part.match(/^(PID|MRG)\W.*/gm) ?? []).slice(0, 2)];
    const text = readable(Buffer.from(lines.join('\r'), 'latin1'), charset);
    return personIn(text, sender?.authority ?? undefined);
  };
  return {
    header,
    groups: parts.map((part, at) => ({ bytes: part, sent: at < MAX_PATIENTS ? sentIn(part) : undefined })),
  };
}
