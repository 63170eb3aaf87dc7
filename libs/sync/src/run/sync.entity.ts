import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, InstantColumn, TextColumn } from '#database';

/** In place of a link's digest, it says that the source's Patient has become another person than the resident. */
export const ANOTHER_PERSON = 'another person';

/** In place of a link's digest, it says that the source has deleted the resource. */
export const DELETED = 'deleted';

/** What a resource of the source is here, or what was pushed to it. */
@Entity('sync_link')
@Index(['source', 'local'])
@Index(['source', 'is_pending', 'id'])
@Index(['local'])
export class Link {
  /** A hash of `source` and `remote`. */
  @IdColumn({ primary: true }) id!: string;
  /** A hash of its URL. */
  @TextColumn({ length: 64 }) source!: string;
  /** `Type/id` there or, for what was pushed, `>` and our own reference. */
  @TextColumn({ length: 110 }) remote!: string;
  /** All of `remote`, if that is too long for its column. */
  @TextColumn({ nullable: true }) long_remote!: string | null;
  /** `Type/id`, `user/id`, or the role and organization that a PractitionerRole gave. */
  @TextColumn({ length: 200, nullable: true }) local!: string | null;
  /** Of the content that was last carried over. */
  @TextColumn({ length: 64, nullable: true }) digest!: string | null;
  /** The names of the elements that the source last gave, with spaces between, and `dead` if they told of a death. */
  @TextColumn({ nullable: true }) elements!: string | null;
  /** It failed or is still to begin or end, and is asked for again by the next run. */
  @FlagColumn() is_pending!: boolean;
  /** When its resident was merged into another, whom `local` then names. */
  @InstantColumn({ nullable: true }) merged_at!: number | null;
  /** The resident whom `local` named before that. */
  @IdColumn({ nullable: true }) merged_from!: string | null;
}

export const remoteOf = ({ remote, long_remote }: Link): string => long_remote ?? remote;

@Entity('sync_cursor')
export class Cursor {
  /** The source, and a type or `push`. */
  @TextColumn({ primary: true, length: 110 }) id!: string;
  @InstantColumn() since!: number;
}
