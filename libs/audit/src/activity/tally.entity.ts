import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, TextColumn } from '#database';

/** How many sealed events one period has. It is derived from the log, and serves only the chart. */
@Entity('audit_tally', { withoutRowid: true })
export class AuditTally {
  /** `all`, or one filter with its value, such as `action=read`. */
  @TextColumn({ primary: true, length: 80 }) series!: string;
  /** The period's length in milliseconds. */
  @IntegerColumn({ primary: true }) grain!: number;
  @InstantColumn({ primary: true }) starts_at!: number;
  @IntegerColumn() total!: number;
  @IntegerColumn() denied!: number;
  @IntegerColumn() failed!: number;
  @IntegerColumn() alerts!: number;
}

/** A single row that holds the last seal that the tallies include. */
@Entity('audit_tally_head')
export class AuditTallyHead {
  @IntegerColumn({ primary: true }) id!: number;
  @IntegerColumn() last_seal!: number;
}
