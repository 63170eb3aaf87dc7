import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Ward {
  code: string;
  facility?: string;
  organization_id: string;
}

/** The settings for recognizing and reading a client's HL7 messages. A client has at most one sender. */
@Entity('hl7_sender')
@Index(['deleted_at'])
export class Sender extends Stored {
  @TextColumn({ length: 200 }) name!: string;
  @IdColumn() client_id!: string;
  @JsonColumn() addresses!: string[];
  @JsonColumn() wards!: Ward[];
  @TextColumn({ length: 100, nullable: true }) time_zone!: string | null;
  @TextColumn({ length: 40, nullable: true }) charset!: string | null;
  @TextColumn({ length: 200, nullable: true }) authority!: string | null;
  @TextColumn({ length: 200, nullable: true }) template_folder!: string | null;
  @FlagColumn({ nullable: true }) accepts_tests!: boolean;
  @FlagColumn({ nullable: true }) all_patients!: boolean;
  @FlagColumn() active!: boolean;
}
