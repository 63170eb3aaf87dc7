import { Entity, Index } from 'typeorm';
import { type DomainEvent, IdColumn, InstantColumn, JsonColumn, WholeColumn } from '#database';

/** An event in the feed. Positions are given after the commit and under one lock, so none appears behind a reader. */
@Entity('change_event')
@Index(['id'])
@Index(['expires_at'])
export class Change {
  @WholeColumn({ primary: true }) position!: number;
  @IdColumn() id!: string;
  @InstantColumn() occurred_at!: number;
  @InstantColumn() expires_at!: number;
  @JsonColumn() facts!: DomainEvent;
}

/** A counter. The row `feed` has the feed's last position, and the row `delivery` has the last delivery's. */
@Entity('change_head')
export class Head {
  @IdColumn({ primary: true }) id!: string;
  @WholeColumn() position!: number;
}
