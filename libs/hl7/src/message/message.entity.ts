import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export const MESSAGE_STATUSES = ['accepted', 'failed', 'skipped'] as const;

/** A message that got AA is kept this long, so that a resend is recognized. */
export const REMEMBERED_MILLISECONDS = 30 * 86_400_000;

/** A failed message is kept until it is replayed or deleted, and any other until `expires_at`. */
@Entity('hl7_message')
@Index(['digest'])
@Index(['status', 'id'])
@Index(['client_id', 'status', 'id'])
@Index(['expires_at'])
export class ReceivedMessage {
  @IdColumn({ primary: true }) id!: string;
  @IdColumn() client_id!: string;
  /** A hash of the client's id and the message's segments. */
  @TextColumn({ length: 64 }) digest!: string;
  @JsonColumn({ name: 'mandate' }) grant!: StoredGrant;
  @TextColumn({ length: 20 }) type!: string;
  @TextColumn({ length: 200 }) control_id!: string;
  @TextColumn({ length: 10 }) status!: (typeof MESSAGE_STATUSES)[number];
  /** The charset that the HTTP request named. */
  @TextColumn({ length: 40, nullable: true }) charset!: string | null;
  @IntegerColumn() attempts!: number;
  @TextColumn({ nullable: true }) sealed_reason!: string | null;
  @TextColumn({ nullable: true }) sealed_content!: string | null;
  @InstantColumn() received_at!: number;
  @InstantColumn() tried_at!: number;
  @InstantColumn() expires_at!: number;
}

/** A resident whose record a message was stored in. */
@Entity('hl7_message_resident')
@Index(['resident_id', 'message_id'])
@Index(['message_id'])
@Index(['expires_at'])
export class MessageResident {
  @IdColumn({ primary: true }) id!: string;
  @IdColumn() message_id!: string;
  @IdColumn() resident_id!: string;
  @InstantColumn() expires_at!: number;
}
