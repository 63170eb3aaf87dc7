import { Entity } from 'typeorm';
import { JsonColumn, Stored, TextColumn } from '#database';
import type { Trait } from '#fhir';

/** A write that the identity check refused, kept until a person has looked at it. */
@Entity('identity_conflict')
export class IdentityConflict extends Stored {
  /** The resident whom its number named. */
  @TextColumn() resident_id!: string;
  /** Of the sender and what it sent, so that a repeat is kept once. */
  @TextColumn() digest!: string;
  /** `ownerOf` whoever sent it. */
  @TextColumn() owner!: string;
  @TextColumn() request_id!: string;
  @JsonColumn() differences!: Trait[];
  @TextColumn() sealed_content!: string;
}
