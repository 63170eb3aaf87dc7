import { Day, Id, LinkedDto, Shown, Text } from '#http';

export class AcceptanceDto {
  @Day({
    optional: true,
    description: 'By default the day offered or, if that is still to come, today.',
    example: '2026-03-01',
  })
  date?: string;
}

/** An offer's `id` is that of its case. */
export class TransferOfferDto extends LinkedDto {
  @Id({}) resident_id!: string;
  @Shown({ type: String, nullable: true, example: 'Test' }) firstname!: string | null;
  @Shown({ type: String, nullable: true, example: 'Resident' }) lastname!: string | null;
  @Shown({ type: String, nullable: true, example: '1938-04-02' }) birth_date!: string | null;
  @Id({ description: 'Where the resident is now.' }) from_organization_id!: string;
  @Id({ description: 'Where the resident would go.' }) organization_id!: string;
  @Day({ example: '2026-03-01' }) date!: string;
}

export class UndoDto {
  @Text({ max: 200, description: "It is kept as the audit event's purpose.", example: 'The wrong ward was chosen.' })
  reason!: string;
}
