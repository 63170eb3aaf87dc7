import { Entity } from 'typeorm';
import { FlagColumn, InstantColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export interface SubscriptionTerms {
  type: string;
  query: string;
  /** The media type in which the resource is sent, if it is. */
  payload?: string;
  end?: number;
}

/** Someone who is told of changes: a webhook, or the rest-hook of a FHIR Subscription. */
@Entity('hook')
export class Hook extends Stored {
  @TextColumn() owner!: string;
  @JsonColumn() mandate!: StoredGrant;
  @TextColumn() url!: string;
  @FlagColumn() active!: boolean;
  /** When it was last made active. It hears of nothing earlier. */
  @InstantColumn() since!: number;
  @JsonColumn() events!: string[];
  @TextColumn() subscription_id!: string | null;
  @JsonColumn() subscription!: SubscriptionTerms | null;
  /** A webhook's secret, or a Subscription's headers as JSON. */
  @TextColumn() sealed!: string;
}
