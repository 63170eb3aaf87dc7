import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, JsonColumn, type RecordEvent, TextColumn, WholeColumn } from '#database';
import type { Notice } from '../change/payload.js';

export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed'] as const;

/** One event for one hook. */
@Entity('delivery')
export class Delivery {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() hook_id!: string;
  /** Those of one subject go in this order. */
  @WholeColumn() position!: number;
  /** Such as `resident/1` or `Observation/1`. */
  @TextColumn() subject!: string;
  @JsonColumn() notice!: Notice | RecordEvent;
  @TextColumn() status!: (typeof DELIVERY_STATUSES)[number];
  @IntegerColumn() attempts!: number;
  /** Of the last attempt. Nothing that the receiver said is kept. */
  @JsonColumn() outcome!: { status: number | null; error: string | null } | null;
  @InstantColumn() created_at!: number;
  @InstantColumn() tried_at!: number | null;
  /** Null unless it is pending. */
  @InstantColumn() due_at!: number | null;
  @InstantColumn() give_up_at!: number;
  @InstantColumn() expires_at!: number;
}
