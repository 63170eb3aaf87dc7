import { Entity } from 'typeorm';
import { FlagColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Ward {
  code: string;
  facility?: string;
  organization_id: string;
}

/** How to know a client's HL7 messages, and how to read them. A client has at most one. */
@Entity('hl7_sender')
export class Sender extends Stored {
  @TextColumn() name!: string;
  @TextColumn() client_id!: string;
  @JsonColumn() addresses!: string[];
  @JsonColumn() wards!: Ward[];
  @TextColumn() time_zone!: string | null;
  @TextColumn() charset!: string | null;
  @TextColumn() authority!: string | null;
  @TextColumn() template_folder!: string | null;
  @FlagColumn() accepts_tests!: boolean;
  @FlagColumn() all_patients!: boolean;
  @FlagColumn() active!: boolean;
}
