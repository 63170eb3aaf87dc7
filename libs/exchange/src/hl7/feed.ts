import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Delegates, type Errand } from '#access';
import { acknowledge, ConversionError, Message, splitMessages } from '#mapper';
import { caller, clip, DomainError, Forbidden, Log, type Mandate, newId, SYSTEM_MANDATE, trail } from '#platform';
import { residentsOf } from '#record';
import { Converter } from '../convert/converter.js';
import { entriesOf } from '../convert/entries.js';
import { Intake } from '../convert/intake.js';
import { TemplateRepository } from '../template/template.repository.js';
import { newControlId } from './media.js';
import type { ReceivedMessage } from './message/message.entity.js';
import { MessageRepository } from './message/message.repository.js';
import { PatientFilter } from './patient-filter.js';
import { NotProduction, refusalFor, type Verdict } from './refusals.js';
import type { Sender } from './sender/sender.entity.js';
import { SenderRepository } from './sender/sender.repository.js';
import { Stays } from './stays/stays.js';

/** How long a message that was acknowledged with AA is kept, and so known again. */
const REMEMBERED_MILLISECONDS = 30 * 86_400_000;
const NEVER = Number.MAX_SAFE_INTEGER;
const MOST_FAILED = 10_000;

interface Origin {
  mandate: Mandate;
  ip: string | null;
  charset?: string;
}

interface Arrival extends Origin {
  bytes: Buffer;
  digest: string;
  id: string;
  header: Message | undefined;
}

/** Stores messages, however they came. Each commits alone, with its audit event, before it is acknowledged. */
@Injectable()
export class Feed {
  constructor(
    private readonly converter: Converter,
    private readonly intake: Intake,
    private readonly stays: Stays,
    private readonly filter: PatientFilter,
    private readonly messages: MessageRepository,
    private readonly senders: SenderRepository,
    private readonly templates: TemplateRepository,
    private readonly delegates: Delegates,
    private readonly log: Log,
  ) {}

  /** Gives the ACK, or a batch of them, and the charset that the sender writes in. */
  async receive(origin: Origin, data: Buffer): Promise<{ text: string; charset: string }> {
    const acks: string[] = [];
    let charset = 'utf-8';
    for (const bytes of partsOf(data)) {
      const { header, verdict } = await this.take(origin, bytes);
      acks.push(acknowledge(header, { ...verdict, id: newControlId() }));
      charset = header?.encoding.charset ?? charset;
    }
    return { text: acks.length > 1 ? `BHS|^~\\&\r${acks.join('')}BTS|${acks.length}\r` : acks.join(''), charset };
  }

  async replay(origin: Origin, bytes: Buffer): Promise<void> {
    await this.take(origin, bytes);
  }

  private async take(origin: Origin, bytes: Buffer): Promise<{ header?: Message; verdict: Verdict }> {
    const clientId = origin.mandate.client_id ?? '';
    const digest = digestOf(clientId, bytes);
    const arrival = { ...origin, bytes, digest, id: newId(), header: Message.headerOf(bytes, origin.charset) };
    try {
      const sender = await this.senders.ofClient(clientId);
      arrival.charset ??= sender?.charset ?? undefined;
      arrival.header = headerOf(bytes, arrival.charset);
      const earlier = await this.messages.withDigest(digest);
      arrival.id = earlier?.id ?? arrival.id;
      const isNew = earlier?.status !== 'accepted';
      const verdict = await this.delegates.as(
        origin.mandate,
        arrival.id,
        () => this.accept(arrival, sender, isNew),
        origin.ip,
      );
      return { header: arrival.header, verdict };
    } catch (error) {
      return { header: arrival.header, verdict: await this.refuse(arrival, error) };
    }
  }

  private async accept(arrival: Arrival, sender: Sender | null, isNew: boolean): Promise<Verdict> {
    if (!caller().may('hl7:write')) throw new Forbidden("The sender's client needs the scope hl7:write.");
    if (sender && !sender.active) throw new Forbidden('The sender has been switched off.');
    const mode = arrival.header?.first('MSH')?.field(11)?.text() ?? 'P';
    if (isNew && mode.toUpperCase() !== 'P' && !sender?.accepts_tests) throw new NotProduction(mode);
    const { output, warnings: earlier } = isNew ? await this.convert(arrival, sender) : { output: '', warnings: [] };
    const message =
      isNew && sender && sender.wards.length > 0 ? Message.read(arrival.bytes, arrival.charset) : undefined;
    return this.delegates.commit(errandOf(arrival), async () => {
      if (isNew) await this.stays.prepare(arrival.header);
      const before = await this.messages.withDigestLocked(arrival.digest);
      if (!isNew || before?.status === 'accepted') {
        trail().detail = 'resent';
        return { code: 'AA' };
      }
      const all = entriesOf(output);
      const {
        entries,
        warnings: leftOut,
        doubt,
      } = message && sender && !sender.all_patients
        ? await this.filter.filter(all, message, sender)
        : { entries: all, warnings: [] };
      if (entries.length === 0 && leftOut.length > 0) return this.skip(arrival, before, leftOut, doubt);

      const stored = await this.intake.store(entries, null);
      const moves = message && sender ? await this.stays.follow(message, sender, stored.results) : [];
      const warnings = [...leftOut, ...moves, ...stored.warnings, ...earlier];
      // With a doubt about one of its patients, it must stay open to a replay.
      const row = this.rowOf(arrival, before, doubt ? 'skipped' : 'accepted', [doubt ?? [], warnings].flat().join(' '));
      await this.messages.save(
        row,
        stored.results.flatMap((result) => (result.row ? residentsOf(result.row) : [])),
      );
      return { code: 'AA', warnings };
    });
  }

  /** The text of a message about someone else's patient is not ours to keep. */
  private async skip(
    arrival: Arrival,
    before: ReceivedMessage | null,
    warnings: string[],
    doubt?: string,
  ): Promise<Verdict> {
    trail().detail = 'not a resident';
    const row = this.rowOf(arrival, before, 'skipped', [...warnings, doubt].join(' ').trim());
    await this.messages.save(doubt ? row : { ...row, sealed_content: null });
    return { code: 'AA', warnings };
  }

  private async convert(
    { bytes, header, charset }: Arrival,
    sender: Sender | null,
  ): Promise<{ output: string; warnings: string[] }> {
    const own = sender?.template_folder && `${sender.template_folder}/${clip(header?.type ?? '', 19)}`;
    const template = own && (await this.templates.find(own))?.is_current ? own : undefined;
    const [zone, authority] = [sender?.time_zone ?? undefined, sender?.authority ?? undefined];
    const { type, outputs, warnings } = await this.converter.convert({
      data: bytes,
      format: 'hl7v2',
      apart: true,
      template,
      charset,
      zone,
      authority,
    });
    if (type !== 'json') throw new DomainError(422, `The template ${template} must be of type json.`);
    return { output: outputs[0] ?? '', warnings };
  }

  private async refuse(arrival: Arrival, error: unknown): Promise<Verdict> {
    if (!(error instanceof DomainError || error instanceof ConversionError))
      this.log.error('an HL7 message failed', error);
    const refusal = refusalFor(error);
    const { client_id, user_id } = arrival.mandate;
    const errand = {
      ...errandOf(arrival),
      client_id,
      user_id,
      outcome: error instanceof Forbidden ? 'denied' : 'failure',
    };
    const keep = async (): Promise<boolean> => {
      const before = await this.messages.withDigestLocked(arrival.digest);
      if (before?.status === 'accepted') return true;
      if (!before && (await this.messages.countFailed(client_id ?? '')) >= MOST_FAILED) return false;
      await this.messages.save(this.rowOf(arrival, before, 'failed', refusal.reason));
      return true;
    };
    const isKept = await this.delegates
      .as(SYSTEM_MANDATE, arrival.id, () => this.delegates.commit(errand, keep), arrival.ip)
      .catch((cause: unknown) => void this.log.error('a failed HL7 message could not be kept', cause));
    return isKept ? refusal : { ...refusal, code: 'AR', reason: `${refusal.reason} It was not kept for replay.` };
  }

  private rowOf(
    arrival: Arrival,
    before: ReceivedMessage | null,
    status: ReceivedMessage['status'],
    reason: string,
  ): ReceivedMessage {
    const { digest, mandate, header, bytes } = arrival;
    const [id, now] = [before?.id ?? arrival.id, Date.now()];
    const label = (text = '', length: number): string => clip(text.replace(/\p{C}/gu, '?'), length);
    return {
      ...{ id, digest, mandate, status, client_id: mandate.client_id ?? '', attempts: (before?.attempts ?? 0) + 1 },
      ...{ type: label(header?.type, 20), control_id: label(header?.first('MSH')?.raw(10), 200) },
      sealed_reason: reason ? this.messages.seal(id, Buffer.from(clip(reason, 2000))) : null,
      sealed_content: this.messages.seal(id, bytes),
      ...{ received_at: before?.received_at ?? now, tried_at: now },
      expires_at: status === 'failed' ? NEVER : now + REMEMBERED_MILLISECONDS,
    };
  }
}

const errandOf = ({ id }: Arrival): Errand => ({ action: 'import', resource_type: 'hl7-message', resource_id: id });

/** A resend is the same message whatever its line ends. */
function digestOf(clientId: string, bytes: Buffer): string {
  const text = bytes.toString('latin1').trim();
  return hash('sha256', `${clientId} ${text.replace(/[\r\n]+/g, '\r')}`);
}

/** Before version 2.3.1 the event may be in EVN alone, and then MSH does not tell the type. */
function headerOf(bytes: Buffer, charset: string | undefined): Message | undefined {
  const header = Message.headerOf(bytes, charset);
  try {
    return header?.type.endsWith('_') ? Message.read(bytes, charset) : header;
  } catch (error) {
    if (error instanceof ConversionError) return header;
    throw error;
  }
}

/** What cannot be split is taken as one message, which then fails with the reason and is kept. */
function partsOf(data: Buffer): Buffer[] {
  try {
    return splitMessages(data);
  } catch (error) {
    if (error instanceof ConversionError) return [data];
    throw error;
  }
}
