import { Entity } from 'typeorm';
import { InstantColumn, TextColumn } from '#database';

/** When an imported resource last changed in the system that it came from, which the stored resource does not say. */
@Entity('import_source_time')
export class SourceTime {
  /** The `Type/id` of the imported line. */
  @TextColumn({ primary: true, length: 110 }) reference!: string;
  @InstantColumn() changed_at!: number;
}
