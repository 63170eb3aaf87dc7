import { Injectable } from '@nestjs/common';
import { RunAsService, type BackgroundAuditEntry } from '#access';
import { MustDelete } from '#care';
import { ConverterService, entriesOf, BundleWriter, newControlId, TemplateService } from '#convert';
import { newId } from '#database';
import {
  acknowledge,
  acksFor,
  charsetNamed,
  ConversionError,
  hasBuiltIn,
  isAcknowledgement,
  Message,
  splitMessages,
} from '#mapper';
import {
  auditContext,
  caller,
  DomainError,
  Forbidden,
  Log,
  Metrics,
  type StoredGrant,
  SYSTEM_GRANT,
  Unprocessable,
} from '#platform';
import { residentsOf, Twins } from '#record';
import { clip } from '#text';
import { digestsOf } from './digests.js';
import { type ReceivedMessage, REMEMBERED_MILLISECONDS } from '../message/message.entity.js';
import { MessageRepository } from '../message/message.repository.js';
import { UnstoredMessageService } from '../message/unstored-message.service.js';
import { type Filtered, PatientFilterService } from './patient-filter.service.js';
import { NotProduction, negativeAckFor, type AckResult } from './refusals.js';
import type { Sender } from '../sender/sender.entity.js';
import { SenderRepository } from '../sender/sender.repository.js';
import { StayService } from '../stays/stay.service.js';

const NEVER = Number.MAX_SAFE_INTEGER;
const MAX_FAILED = 10_000;
const MAX_REPLAYED = 100;
/** The sender of a query waits for data, so AA would be the wrong response. */
const QUERIES = /^(Q..|.QQ|VXQ|SQM|MFQ|NMQ|OSQ|RQ.|SPQ)_/;
const MERGES = ['ADT_A34', 'ADT_A40'];
const CLINICAL = /^(ORU|OUL|ORM|OML|RDE|RAS|VXU|MDM|PPR)_/;

interface Origin {
  grant: StoredGrant;
  ip: string | null;
  charset?: string;
}

interface Received extends Origin {
  bytes: Buffer;
  digest: string;
  id: string;
  /** The parsed message or, if it cannot be parsed, its MSH alone, which the ACK needs. */
  message?: Message;
  /** Why the whole message cannot be read. */
  readError?: ConversionError;
  /** The charset that the request named. `charset` may instead be the sender's default. */
  namedCharset?: string;
  /** The residents whose skipped messages are replayed once this message is stored. */
  settled?: string[];
}

/** Stores messages from MLLP and HTTP. Each commits alone, with its audit event, before it is acknowledged. */
@Injectable()
export class FeedService {
  private readonly countUnstored: (labels: Record<string, string>) => void;

  constructor(
    private readonly converter: ConverterService,
    private readonly bundleWriter: BundleWriter,
    private readonly stays: StayService,
    private readonly filter: PatientFilterService,
    private readonly messages: MessageRepository,
    private readonly unstored: UnstoredMessageService,
    private readonly senders: SenderRepository,
    private readonly templates: TemplateService,
    private readonly runAs: RunAsService,
    private readonly twins: Twins,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.countUnstored = metrics.counter(
      { name: 'rai_hl7_unstored_total', help: 'HL7 v2 messages of a type that is not stored.' },
      () => [{}],
    );
  }

  /** Returns the ACKs that the sender has asked for, in order, and its charset. A batch gets at most one response. */
  async receive(origin: Origin, data: Buffer): Promise<{ acks: string[]; charset: string }> {
    const acks: string[] = [];
    const parts = partsOf(data, origin.charset);
    let charset = 'utf-8';
    for (const bytes of parts) {
      const { header, result } = await this.process(origin, bytes);
      const due = acksFor(header, result).slice(parts.length > 1 ? -1 : 0);
      acks.push(...due.map((ack) => acknowledge(header, { ...ack, id: newControlId() })));
      charset = header?.encoding.charset ?? charset;
    }
    const isBatch = parts.length > 1 && acks.length > 0;
    return { acks: isBatch ? [`BHS|^~\\&\r${acks.join('')}BTS|${acks.length}\r`] : acks, charset };
  }

  /** Stores one message, or keeps it as failed. A replay calls this too. */
  async process(origin: Origin, bytes: Buffer): Promise<{ header?: Message; result: AckResult }> {
    const clientId = origin.grant.client_id ?? '';
    const digests = digestsOf(clientId, bytes);
    const [digest] = digests;
    const received: Received = { ...origin, bytes, digest, id: newId(), namedCharset: origin.charset };
    try {
      const sender = await this.senders.ofClient(clientId);
      const earlier = await this.messages.withAnyDigest(digests);
      received.charset ??= sender?.charset ?? earlier?.charset ?? undefined;
      Object.assign(received, readMessage(bytes, received.charset));
      received.digest = earlier?.digest ?? digest;
      received.id = earlier?.id ?? received.id;
      const isNew = earlier?.status !== 'accepted';
      const result = await this.runAs.as(
        origin.grant,
        received.id,
        () => this.accept(received, sender, isNew),
        origin.ip,
      );
      await this.replaySkipped(origin, received).catch((cause: unknown) =>
        this.log.error('skipped HL7 messages could not be replayed', cause),
      );
      return { header: received.message, result };
    } catch (error) {
      received.message ??= Message.headerOf(bytes, received.charset);
      return { header: received.message, result: await this.refuse(received, error) };
    }
  }

  private async replaySkipped(origin: Origin, { settled = [], id: own }: Received): Promise<void> {
    const client_id = origin.grant.client_id ?? '';
    for (const resident_id of settled) {
      const { items } = await this.messages.page({ status: 'skipped', client_id, resident_id, limit: MAX_REPLAYED });
      for (const { id } of items.filter((one) => one.id !== own)) {
        const content = (await this.messages.find(id))?.sealed_content;
        if (content) await this.process(origin, this.messages.open(id, content));
      }
    }
  }

  private async accept(received: Received, sender: Sender | null, isNew: boolean): Promise<AckResult> {
    if (!caller().may('hl7:write')) throw new Forbidden("The sender's client needs the scope hl7:write.");
    if (sender && !sender.active) throw new Forbidden('The sender has been switched off.');
    const mode = received.message?.testMode;
    if (isNew && mode && !sender?.accepts_tests) throw new NotProduction(mode);
    const template = isNew ? await this.ownTemplate(received, sender) : undefined;
    if (isNew && !template && isUnstored(received.message)) return this.skipUnstoredType(received);
    const { output, warnings: earlier } = isNew
      ? await this.convert(received, sender, template)
      : { output: '', warnings: [] };
    if (isNew && received.readError) throw received.readError;
    const message = sender && sender.wards.length > 0 ? received.message : undefined;
    return this.commit(received, isNew && MERGES.includes(received.message?.type ?? ''), async (mayDelete) => {
      const before = await this.messages.withDigestLocked(received.digest);
      if (!isNew || before?.status === 'accepted') {
        auditContext().detail = 'resent';
        return { code: 'AA' };
      }
      const all = entriesOf(output);
      const filtered: Filtered =
        message && sender && !sender.all_patients
          ? await this.filter.filter(all, message, sender)
          : { entries: all, warnings: [] };
      const { entries, warnings: leftOut, doubt } = filtered;
      if (entries.length === 0 && leftOut.length > 0) return this.skip(received, before, leftOut, doubt);

      const stored = await this.bundleWriter.store(entries, null);
      const { results } = stored;
      const moves =
        message && sender ? await this.stays.updateCases({ message, sender, entries, results, mayDelete }) : [];
      const warnings = [...leftOut, ...moves, ...stored.warnings, ...earlier];
      // A message with a doubt about one of its patients or reports must stay open to a replay.
      const status = (doubt ?? stored.doubt) ? 'skipped' : 'accepted';
      const row = this.rowOf(received, before, status, [doubt ?? [], warnings].flat().join(' '));
      const residentIds = results.flatMap((result) => (result.row ? residentsOf(result.row) : []));
      await this.messages.save(row, residentIds);
      received.settled = stored.settlesDoubts ? [...new Set(residentIds)] : [];
      return { code: 'AA', warnings };
    });
  }

  /** Deleting a case needs a lock that must be taken first. Few messages need it, so those are retried with it. */
  private async commit(
    received: Received,
    mayDelete: boolean,
    work: (mayDelete: boolean) => Promise<AckResult>,
  ): Promise<AckResult> {
    try {
      return await this.runAs.commit(auditEntryOf(received), async () => {
        if (mayDelete) await this.twins.prepareToDelete();
        return work(mayDelete);
      });
    } catch (error) {
      if (error instanceof MustDelete) return this.commit(received, true, work);
      throw error;
    }
  }

  /** The text of a message about someone else's patient is not ours to keep. */
  private async skip(
    received: Received,
    before: ReceivedMessage | null,
    warnings: string[],
    doubt?: string,
  ): Promise<AckResult> {
    auditContext().detail = 'not a resident';
    const row = this.rowOf(received, before, 'skipped', [...warnings, doubt].join(' ').trim());
    await this.messages.save(doubt ? row : { ...row, sealed_content: null });
    return { code: 'AA', warnings };
  }

  /**
   * Skips a message of a type that is not stored, as a refusal would stop the sender's queue. The text is dropped, as
   * it may be about anybody.
   */
  private async skipUnstoredType(received: Received): Promise<AckResult> {
    const warning = `Messages of the type ${clip(received.message?.type ?? '', 20).replace('_', '^')} are not stored.`;
    await this.runAs.commit(auditEntryOf(received), async () => {
      auditContext().detail = 'type not stored';
      const before = await this.messages.withDigestLocked(received.digest);
      await this.messages.save({ ...this.rowOf(received, before, 'skipped', warning), sealed_content: null });
    });
    this.countUnstored({});
    return { code: 'AA', warnings: [warning] };
  }

  private async ownTemplate({ message }: Received, sender: Sender | null): Promise<string | undefined> {
    const own = sender?.template_folder && `${sender.template_folder}/${clip(message?.type ?? '', 19)}`;
    return own && (await this.templates.isStored(own)) ? own : undefined;
  }

  private async convert(
    { bytes, charset }: Received,
    sender: Sender | null,
    template: string | undefined,
  ): Promise<{ output: string; warnings: string[] }> {
    const { type, outputs, warnings } = await this.converter.convert({
      data: bytes,
      format: 'hl7v2',
      apart: true,
      template,
      charset,
      zone: sender?.time_zone ?? undefined,
      authority: sender?.authority ?? undefined,
    });
    if (type !== 'json') throw new Unprocessable(`The template ${template} must be of type json.`);
    return { output: outputs[0] ?? '', warnings };
  }

  private async refuse(received: Received, error: unknown): Promise<AckResult> {
    if (!(error instanceof DomainError || error instanceof ConversionError))
      this.log.error('an HL7 message failed', error);
    const refusal = negativeAckFor(error);
    const { client_id, user_id } = received.grant;
    const auditEntry = {
      ...auditEntryOf(received),
      client_id,
      user_id,
      outcome: error instanceof Forbidden ? 'denied' : 'failure',
    };
    const keep = async (): Promise<boolean> => {
      const before = await this.messages.withDigestLocked(received.digest);
      if (before?.status === 'accepted') return true;
      auditContext().concerns(...(await this.unstored.residentsIn(client_id ?? '', received.bytes, received.charset)));
      if (!before && (await this.messages.countFailed(client_id ?? '')) >= MAX_FAILED) return false;
      await this.messages.save(this.rowOf(received, before, 'failed', refusal.reason));
      return true;
    };
    const isKept = await this.runAs
      .as(SYSTEM_GRANT, received.id, () => this.runAs.commit(auditEntry, keep), received.ip)
      .catch((cause: unknown) => void this.log.error('a failed HL7 message could not be kept', cause));
    return isKept ? refusal : { ...refusal, code: 'AR', reason: `${refusal.reason} It was not kept for replay.` };
  }

  private rowOf(
    received: Received,
    before: ReceivedMessage | null,
    status: ReceivedMessage['status'],
    reason: string,
  ): ReceivedMessage {
    const { digest, grant, message, bytes } = received;
    const id = before?.id ?? received.id;
    const now = Date.now();
    const label = (text = '', length: number): string => clip(text.replace(/\p{C}/gu, '?'), length);
    return {
      id,
      digest,
      grant,
      status,
      client_id: grant.client_id ?? '',
      attempts: (before?.attempts ?? 0) + 1,
      type: label(message?.type, 20),
      control_id: label(message?.first('MSH')?.raw(10), 200),
      sealed_reason: reason ? this.messages.seal(id, Buffer.from(clip(reason, 2000))) : null,
      sealed_content: this.messages.seal(id, bytes),
      charset: before?.charset ?? (received.namedCharset ? (charsetNamed(received.namedCharset) ?? null) : null),
      received_at: before?.received_at ?? now,
      tried_at: now,
      expires_at: status === 'failed' ? NEVER : now + REMEMBERED_MILLISECONDS,
    };
  }
}

const auditEntryOf = ({ id }: Received): BackgroundAuditEntry => ({
  action: 'import',
  resource_type: 'hl7-message',
  resource_id: id,
});

/** An unmapped event of a clinical type, such as ORU^R40, is not skipped. It is refused, and kept for a replay. */
function isUnstored(header: Message | undefined): boolean {
  const type = header?.type ?? '';
  return (
    isAcknowledgement(header) ||
    (/^[A-Z\d]{3}_/.test(type) && !hasBuiltIn(type) && !QUERIES.test(type) && !CLINICAL.test(type))
  );
}

/** Parses the message once for the ACK, the patient filter and the stays. Only the converter parses it again. */
function readMessage(bytes: Buffer, charset: string | undefined): Pick<Received, 'message' | 'readError'> {
  try {
    return { message: Message.read(bytes, charset) };
  } catch (error) {
    if (error instanceof ConversionError) return { message: Message.headerOf(bytes, charset), readError: error };
    throw error;
  }
}

/** Data that cannot be split is treated as one message, which then fails with the reason and is kept. */
function partsOf(data: Buffer, charset: string | undefined): Buffer[] {
  try {
    return splitMessages(data, charset);
  } catch (error) {
    if (error instanceof ConversionError) return [data];
    throw error;
  }
}
