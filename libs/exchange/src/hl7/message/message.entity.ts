import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, JsonColumn, type Mandate, TextColumn } from '#platform';

export const MESSAGE_STATUSES = ['accepted', 'failed', 'skipped'] as const;

/** A failed message is kept until it is replayed or deleted, and any other until `expires_at`. */
@Entity('hl7_message')
export class ReceivedMessage {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() client_id!: string;
  /** Of the client's id and the message's segments. */
  @TextColumn() digest!: string;
  @JsonColumn() mandate!: Mandate;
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
