import { Injectable } from '@nestjs/common';
import { RunAsService, type BackgroundAuditEntry } from '#access';
import { MustDelete } from '#care';
import { ConverterService, entriesOf, BundleWriter, newControlId, TemplateService } from '#convert';
import { newId } from '#database';
import {
  acknowledge,
  answersTo,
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
import { PatientFilterService } from './patient-filter.service.js';
import { NotProduction, refusalFor, type Verdict } from './refusals.js';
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

interface Arrival extends Origin {
  bytes: Buffer;
  digest: string;
  id: string;
  /** The parsed message or, if it cannot be parsed, its MSH alone, which the ACK needs. */
  message?: Message;
  /** Why the whole message cannot be read. */
  fault?: ConversionError;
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
  async receive(origin: Origin, data: Buffer): Promise<{ answers: string[]; charset: string }> {
    const acks: string[] = [];
    const parts = partsOf(data, origin.charset);
    let charset = 'utf-8';
    for (const bytes of parts) {
      const { header, verdict } = await this.take(origin, bytes);
      const due = answersTo(header, verdict).slice(parts.length > 1 ? -1 : 0);
      acks.push(...due.map((answer) => acknowledge(header, { ...answer, id: newControlId() })));
      charset = header?.encoding.charset ?? charset;
    }
    const isBatch = parts.length > 1 && acks.length > 0;
    return { answers: isBatch ? [`BHS|^~\\&\r${acks.join('')}BTS|${acks.length}\r`] : acks, charset };
  }

  async replay(origin: Origin, bytes: Buffer): Promise<void> {
    await this.take(origin, bytes);
  }

  private async take(origin: Origin, bytes: Buffer): Promise<{ header?: Message; verdict: Verdict }> {
    const clientId = origin.grant.client_id ?? '';
    const digests = digestsOf(clientId, bytes);
    const [digest] = digests;
    const arrival: Arrival = { ...origin, bytes, digest, id: newId(), namedCharset: origin.charset };
    try {
      const sender = await this.senders.ofClient(clientId);
      const earlier = await this.messages.withAnyDigest(digests);
      arrival.charset ??= sender?.charset ?? earlier?.charset ?? undefined;
      Object.assign(arrival, readMessage(bytes, arrival.charset));
      arrival.digest = earlier?.digest ?? digest;
      arrival.id = earlier?.id ?? arrival.id;
      const isNew = earlier?.status !== 'accepted';
      const verdict = await this.runAs.as(
        origin.grant,
        arrival.id,
        () => this.accept(arrival, sender, isNew),
        origin.ip,
      );
      await this.replaySkipped(origin, arrival).catch((cause: unknown) =>
        this.log.error('skipped HL7 messages could not be replayed', cause),
      );
      return { header: arrival.message, verdict };
    } catch (error) {
      arrival.message ??= Message.headerOf(bytes, arrival.charset);
      return { header: arrival.message, verdict: await this.refuse(arrival, error) };
    }
  }

  private async replaySkipped(origin: Origin, { settled = [], id: own }: Arrival): Promise<void> {
    const client_id = origin.grant.client_id ?? '';
    for (const resident_id of settled) {
      const { items } = await this.messages.page({ status: 'skipped', client_id, resident_id, limit: MAX_REPLAYED });
      for (const { id } of items.filter((one) => one.id !== own)) {
        const content = (await this.messages.find(id))?.sealed_content;
        if (content) await this.take(origin, this.messages.open(id, content));
      }
    }
  }

  private async accept(arrival: Arrival, sender: Sender | null, isNew: boolean): Promise<Verdict> {
    if (!caller().may('hl7:write')) throw new Forbidden("The sender's client needs the scope hl7:write.");
    if (sender && !sender.active) throw new Forbidden('The sender has been switched off.');
    const mode = arrival.message?.testMode;
    if (isNew && mode && !sender?.accepts_tests) throw new NotProduction(mode);
    const template = isNew ? await this.ownTemplate(arrival, sender) : undefined;
    if (isNew && !template && isUnstored(arrival.message)) return this.passOver(arrival);
    const { output, warnings: earlier } = isNew
      ? await this.convert(arrival, sender, template)
      : { output: '', warnings: [] };
    if (isNew && arrival.fault) throw arrival.fault;
    const message = sender && sender.wards.length > 0 ? arrival.message : undefined;
    return this.commit(arrival, isNew && MERGES.includes(arrival.message?.type ?? ''), async (mayDelete) => {
      const before = await this.messages.withDigestLocked(arrival.digest);
      if (!isNew || before?.status === 'accepted') {
        auditContext().detail = 'resent';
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

      const stored = await this.bundleWriter.store(entries, null);
      const { results } = stored;
      const moves = message && sender ? await this.stays.follow({ message, sender, entries, results, mayDelete }) : [];
      const warnings = [...leftOut, ...moves, ...stored.warnings, ...earlier];
      // A message with a doubt about one of its patients or reports must stay open to a replay.
      const status = (doubt ?? stored.doubt) ? 'skipped' : 'accepted';
      const row = this.rowOf(arrival, before, status, [doubt ?? [], warnings].flat().join(' '));
      const residentIds = results.flatMap((result) => (result.row ? residentsOf(result.row) : []));
      await this.messages.save(row, residentIds);
      arrival.settled = stored.settlesDoubts ? [...new Set(residentIds)] : [];
      return { code: 'AA', warnings };
    });
  }

  /** Deleting a case needs a lock that must be taken first. Few messages need it, so those are retried with it. */
  private async commit(
    arrival: Arrival,
    mayDelete: boolean,
    work: (mayDelete: boolean) => Promise<Verdict>,
  ): Promise<Verdict> {
    try {
      return await this.runAs.commit(auditEntryOf(arrival), async () => {
        if (mayDelete) await this.twins.prepareToDelete();
        return work(mayDelete);
      });
    } catch (error) {
      if (error instanceof MustDelete) return this.commit(arrival, true, work);
      throw error;
    }
  }

  /** The text of a message about someone else's patient is not ours to keep. */
  private async skip(
    arrival: Arrival,
    before: ReceivedMessage | null,
    warnings: string[],
    doubt?: string,
  ): Promise<Verdict> {
    auditContext().detail = 'not a resident';
    const row = this.rowOf(arrival, before, 'skipped', [...warnings, doubt].join(' ').trim());
    await this.messages.save(doubt ? row : { ...row, sealed_content: null });
    return { code: 'AA', warnings };
  }

  /**
   * Skips a message of a type that is not stored, as a refusal would stop the sender's queue. The text is dropped, as
   * it may be about anybody.
   */
  private async passOver(arrival: Arrival): Promise<Verdict> {
    const warning = `Messages of the type ${clip(arrival.message?.type ?? '', 20).replace('_', '^')} are not stored.`;
    await this.runAs.commit(auditEntryOf(arrival), async () => {
      auditContext().detail = 'type not stored';
      const before = await this.messages.withDigestLocked(arrival.digest);
      await this.messages.save({ ...this.rowOf(arrival, before, 'skipped', warning), sealed_content: null });
    });
    this.countUnstored({});
    return { code: 'AA', warnings: [warning] };
  }

  private async ownTemplate({ message }: Arrival, sender: Sender | null): Promise<string | undefined> {
    const own = sender?.template_folder && `${sender.template_folder}/${clip(message?.type ?? '', 19)}`;
    return own && (await this.templates.isStored(own)) ? own : undefined;
  }

  private async convert(
    { bytes, charset }: Arrival,
    sender: Sender | null,
    template: string | undefined,
  ): Promise<{ output: string; warnings: string[] }> {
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
    if (type !== 'json') throw new Unprocessable(`The template ${template} must be of type json.`);
    return { output: outputs[0] ?? '', warnings };
  }

  private async refuse(arrival: Arrival, error: unknown): Promise<Verdict> {
    if (!(error instanceof DomainError || error instanceof ConversionError))
      this.log.error('an HL7 message failed', error);
    const refusal = refusalFor(error);
    const { client_id, user_id } = arrival.grant;
    const auditEntry = {
      ...auditEntryOf(arrival),
      client_id,
      user_id,
      outcome: error instanceof Forbidden ? 'denied' : 'failure',
    };
    const keep = async (): Promise<boolean> => {
      const before = await this.messages.withDigestLocked(arrival.digest);
      if (before?.status === 'accepted') return true;
      auditContext().concerns(...(await this.unstored.residentsIn(client_id ?? '', arrival.bytes, arrival.charset)));
      if (!before && (await this.messages.countFailed(client_id ?? '')) >= MAX_FAILED) return false;
      await this.messages.save(this.rowOf(arrival, before, 'failed', refusal.reason));
      return true;
    };
    const isKept = await this.runAs
      .as(SYSTEM_GRANT, arrival.id, () => this.runAs.commit(auditEntry, keep), arrival.ip)
      .catch((cause: unknown) => void this.log.error('a failed HL7 message could not be kept', cause));
    return isKept ? refusal : { ...refusal, code: 'AR', reason: `${refusal.reason} It was not kept for replay.` };
  }

  private rowOf(
    arrival: Arrival,
    before: ReceivedMessage | null,
    status: ReceivedMessage['status'],
    reason: string,
  ): ReceivedMessage {
    const { digest, grant, message, bytes } = arrival;
    const [id, now] = [before?.id ?? arrival.id, Date.now()];
    const label = (text = '', length: number): string => clip(text.replace(/\p{C}/gu, '?'), length);
    return {
      ...{ id, digest, grant, status, client_id: grant.client_id ?? '', attempts: (before?.attempts ?? 0) + 1 },
      ...{ type: label(message?.type, 20), control_id: label(message?.first('MSH')?.raw(10), 200) },
      sealed_reason: reason ? this.messages.seal(id, Buffer.from(clip(reason, 2000))) : null,
      sealed_content: this.messages.seal(id, bytes),
      charset: before?.charset ?? (arrival.namedCharset ? (charsetNamed(arrival.namedCharset) ?? null) : null),
      ...{ received_at: before?.received_at ?? now, tried_at: now },
      expires_at: status === 'failed' ? NEVER : now + REMEMBERED_MILLISECONDS,
    };
  }
}

const auditEntryOf = ({ id }: Arrival): BackgroundAuditEntry => ({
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
function readMessage(bytes: Buffer, charset: string | undefined): Pick<Arrival, 'message' | 'fault'> {
  try {
    return { message: Message.read(bytes, charset) };
  } catch (error) {
    if (error instanceof ConversionError) return { message: Message.headerOf(bytes, charset), fault: error };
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
