import { ApiExtraModels, getSchemaPath } from '@nestjs/swagger';
import { Day, Id, Integer, LinkedDto, Paged, Shown } from '#http';

const count = { type: 'integer', example: 12 };
const value = { type: Number, example: 9 };

export class IndicatorQuery {
  @Integer({ min: 0, max: 366, default: 14, optional: true, description: 'How far ahead an assessment counts as due.' })
  within_days = 14;
}

export class DueQuery extends Paged(IndicatorQuery) {}

export class BandCountDto {
  @Shown({ type: String, example: 'moderately impaired' }) band!: string;
  @Shown(count) count!: number;
}

export class ValueCountDto {
  @Shown(value) value!: number;
  @Shown(count) count!: number;
}

export class SpreadDto {
  @Shown({ ...count, description: 'The cases that have a value.' }) count!: number;
  @Shown({ ...value, nullable: true, description: 'Null for `bmi`, which is counted in whole numbers.' })
  mean!: number | null;

  @Shown(value) min!: number;
  @Shown(value) lower_quartile!: number;
  @Shown(value) median!: number;
  @Shown(value) upper_quartile!: number;
  @Shown(value) max!: number;
  @Shown({ type: [BandCountDto] }) bands!: BandCountDto[];
  @Shown({ type: [ValueCountDto] }) values!: ValueCountDto[];
}

export class DueCountsDto {
  @Shown({ ...count, description: 'Due before today.' }) overdue!: number;
  @Shown({ ...count, description: 'Due from today to `due_by`.' }) due!: number;
  @Day({ example: '2026-03-15' }) due_by!: string;
}

@ApiExtraModels(SpreadDto)
export class IndicatorsDto extends LinkedDto {
  @Day({ example: '2026-03-01' }) as_of!: string;
  @Shown({ ...count, description: "The subtree's cases that have not ended." }) cases!: number;
  @Shown({ ...count, description: 'Those with a completed assessment.' }) assessed!: number;
  @Shown({ type: DueCountsDto }) assessments!: DueCountsDto;

  @Shown({
    type: Object,
    additionalProperties: { $ref: getSchemaPath(SpreadDto) },
    description: "By scale id, over each case's latest scores.",
    example: {
      cfs: {
        count: 1,
        mean: 2,
        min: 2,
        lower_quartile: 2,
        median: 2,
        upper_quartile: 2,
        max: 2,
        bands: [{ band: 'mildly impaired', count: 1 }],
        values: [{ value: 2, count: 1 }],
      },
    },
  })
  scales!: Record<string, SpreadDto>;
}

export class DueCaseDto extends LinkedDto {
  @Id({}) resident_id!: string;
  @Id({}) organization_id!: string;
  @Day({ example: '2026-02-20' }) due_date!: string;
  @Shown({ type: Boolean, example: true }) overdue!: boolean;
}
