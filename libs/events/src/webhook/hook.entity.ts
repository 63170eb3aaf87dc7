import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, InstantColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export interface SubscriptionTerms {
  type: string;
  query: string;
  /** The media type in which the resource is sent, if it is. */
  payload?: string;
  end?: number;
}

/** A receiver of events: a webhook, or the rest-hook of a FHIR Subscription. */
@Entity('hook')
@Index(['subscription_id'])
@Index(['deleted_at'])
export class Hook extends Stored {
  @TextColumn({ length: 130 }) owner!: string;
  @JsonColumn({ name: 'mandate' }) grant!: StoredGrant;
  @TextColumn() url!: string;
  @FlagColumn() active!: boolean;
  /** When the hook was last activated. It gets no earlier events. */
  @InstantColumn() since!: number;
  @JsonColumn() events!: string[];
  @IdColumn({ nullable: true }) subscription_id!: string | null;
  @JsonColumn({ nullable: true }) subscription!: SubscriptionTerms | null;
  /** A webhook's secret, or a Subscription's headers as JSON. */
  @TextColumn() sealed!: string;
}
