import { Entity, Index } from 'typeorm';
import {
  IdColumn,
  InstantColumn,
  IntegerColumn,
  JsonColumn,
  type RecordEvent,
  TextColumn,
  WholeColumn,
} from '#database';
import type { Notice } from '../change/payload.js';

export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed'] as const;

/** One event for one hook. */
@Entity('delivery')
@Index(['hook_id', 'id'])
@Index(['hook_id', 'due_at', 'position'])
@Index(['hook_id', 'subject', 'status', 'position'])
@Index(['expires_at'])
export class Delivery {
  @IdColumn({ primary: true }) id!: string;
  @IdColumn() hook_id!: string;
  /** Deliveries about one subject are sent in this order. */
  @WholeColumn() position!: number;
  /** The resource that the event is about, such as `resident/1` or `Observation/1`. */
  @TextColumn({ length: 110 }) subject!: string;
  @JsonColumn() notice!: Notice | RecordEvent;
  @TextColumn({ length: 10 }) status!: (typeof DELIVERY_STATUSES)[number];
  @IntegerColumn() attempts!: number;
  /** The outcome of the last attempt. The receiver's response body is not kept. */
  @JsonColumn({ nullable: true }) outcome!: { status: number | null; error: string | null } | null;
  @InstantColumn() created_at!: number;
  @InstantColumn({ nullable: true }) tried_at!: number | null;
  /** The time of the next attempt. It is null unless the delivery is pending. */
  @InstantColumn({ nullable: true }) due_at!: number | null;
  @InstantColumn() give_up_at!: number;
  @InstantColumn() expires_at!: number;
}
