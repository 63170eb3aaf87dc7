import { Entity, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Trait } from '#fhir';

/** A write that the identity check refused, kept until a person has looked at it. */
@Entity('identity_conflict')
@Index(['resident_id'])
@Index(['owner'])
export class IdentityConflict extends Stored {
  /** The resident whom the write's identifier named. */
  @IdColumn() resident_id!: string;
  /** A hash of the sender and the content, so that a repeat is kept once. */
  @TextColumn({ length: 64 }) digest!: string;
  /** The sender, in the form that `ownerOf` gives. */
  @TextColumn({ length: 130 }) owner!: string;
  @IdColumn() request_id!: string;
  @JsonColumn() differences!: Trait[];
  @TextColumn() sealed_content!: string;
}
