import { Entity } from 'typeorm';
import { type DomainEvent, InstantColumn, JsonColumn, TextColumn, WholeColumn } from '#database';

/** An event in the feed. Positions are given after the commit and under one lock, so none appears behind a reader. */
@Entity('change_event')
export class Change {
  @WholeColumn({ primary: true }) position!: number;
  @TextColumn() id!: string;
  @InstantColumn() occurred_at!: number;
  @InstantColumn() expires_at!: number;
  @JsonColumn() facts!: DomainEvent;
}

/** `feed` has the last position given in the feed, and `delivery` the last given to a delivery. */
@Entity('change_head')
export class Head {
  @TextColumn({ primary: true }) id!: string;
  @WholeColumn() position!: number;
}
