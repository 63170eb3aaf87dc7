import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export const MESSAGE_STATUSES = ['accepted', 'failed', 'skipped'] as const;

/** How long a message that was acknowledged with AA is kept, and so known again. */
export const REMEMBERED_MILLISECONDS = 30 * 86_400_000;

/** A failed message is kept until it is replayed or deleted, and any other until `expires_at`. */
@Entity('hl7_message')
export class ReceivedMessage {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() client_id!: string;
  /** Of the client's id and the message's segments. */
  @TextColumn() digest!: string;
  @JsonColumn() mandate!: StoredGrant;
  @TextColumn() type!: string;
  @TextColumn() control_id!: string;
  @TextColumn() status!: (typeof MESSAGE_STATUSES)[number];
  /** As the HTTP request named it. */
  @TextColumn() charset!: string | null;
  @IntegerColumn() attempts!: number;
  @TextColumn() sealed_reason!: string | null;
  @TextColumn() sealed_content!: string | null;
  @InstantColumn() received_at!: number;
  @InstantColumn() tried_at!: number;
  @InstantColumn() expires_at!: number;
}

/** A resident whose record a message was stored in. */
@Entity('hl7_message_resident')
export class MessageResident {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() message_id!: string;
  @TextColumn() resident_id!: string;
  @InstantColumn() expires_at!: number;
}
