import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, InstantColumn, TextColumn } from '#database';

/** As a link's digest, this means that the source's Patient has become another person than the resident. */
export const ANOTHER_PERSON = 'another person';

/** As a link's digest, this means that the source has deleted the resource. */
export const DELETED = 'deleted';

/** Links a resource of the source to its local counterpart, or records a resource that was pushed. */
@Entity('sync_link')
@Index(['source', 'local'])
@Index(['source', 'is_pending', 'id'])
@Index(['local'])
export class Link {
  /** A hash of `source` and `remote`. */
  @IdColumn({ primary: true }) id!: string;
  /** A hash of the source's URL. */
  @TextColumn({ length: 64 }) source!: string;
  /** The `Type/id` at the source or, for a pushed resource, `>` and the local reference. */
  @TextColumn({ length: 110 }) remote!: string;
  /** All of `remote`, if that is too long for its column. */
  @TextColumn({ nullable: true }) long_remote!: string | null;
  /** The local `Type/id` or `user/id`, or the role and organization that a PractitionerRole gave. */
  @TextColumn({ length: 200, nullable: true }) local!: string | null;
  /** A hash of the content that was last imported. */
  @TextColumn({ length: 64, nullable: true }) digest!: string | null;
  /** The names of the elements that the source last sent, joined by spaces, and `dead` if they reported a death. */
  @TextColumn({ nullable: true }) elements!: string | null;
  /** True if the resource failed or its period has yet to begin or end. The next run fetches it again. */
  @FlagColumn() is_pending!: boolean;
  /** When its resident was merged into another, whom `local` then names. */
  @InstantColumn({ nullable: true }) merged_at!: number | null;
  /** The resident whom `local` named before that. */
  @IdColumn({ nullable: true }) merged_from!: string | null;
}

export const remoteOf = ({ remote, long_remote }: Link): string => long_remote ?? remote;

@Entity('sync_cursor')
export class Cursor {
  /** The id is made of the source, and a resource type or `push`. */
  @TextColumn({ primary: true, length: 110 }) id!: string;
  @InstantColumn() since!: number;
}
