import { EXAMPLE_TIME, Id, Integer, Shown, StoredDto, Text } from '#http';

const reason = {
  max: 200,
  description: 'It is kept in the audit log for good.',
  example: 'Found unconscious on my ward',
};

export class OpenEmergencyDto {
  @Id({ optional: true, description: 'Give this or `nni`.' }) resident_id?: string;
  @Text({ max: 64, optional: true, example: '010594Y9032' }) nni?: string;
  @Text(reason) reason!: string;
  @Integer({ min: 1, max: 240, default: 60, optional: true, example: 60 }) minutes?: number;
}

export class EmergencyDto extends StoredDto {
  @Id({}) resident_id!: string;
  @Id({}) user_id!: string;
  @Text(reason) reason!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) expires_at!: string;
}
