import { EXAMPLE_ID, EXAMPLE_TIME, Shown } from '#http';

export const CODES_BY_ITEM = { type: Object, additionalProperties: { type: 'string' } };
export const CODES_OR_NULL = { type: Object, additionalProperties: { type: 'string', nullable: true } };
export const EXAMPLE_BIMS = {
  C0200: '2',
  C0300A: '2',
  C0300B: '1',
  C0300C: '1',
  C0400A: '1',
  C0400B: '1',
  C0400C: '1',
};

export class RangeDto {
  @Shown({ type: Number, example: 0 }) min!: number;
  @Shown({ type: Number, example: 15 }) max!: number;
}

export class ScaleResultDto {
  @Shown({ type: Number, nullable: true, example: 9 }) value!: number | null;
  @Shown({ type: RangeDto }) range!: RangeDto;
  @Shown({ type: String, nullable: true, example: 'moderately impaired' }) band!: string | null;

  @Shown({
    type: String,
    nullable: true,
    description: 'How the value was reached.',
    example: 'The sum of the seven items.',
  })
  rule!: string | null;

  @Shown({ type: String, nullable: true, description: 'Why there is no value.', example: null })
  reason!: string | null;

  @Shown({ type: Number, optional: true, description: 'With no value: the sum of the answers given.', example: 6 })
  at_least?: number;

  @Shown({ type: Boolean, optional: true, description: 'The value gives no points for a dash.', example: true })
  partial?: boolean;

  @Shown({ ...CODES_OR_NULL, example: EXAMPLE_BIMS })
  inputs!: Record<string, string | null>;
}

export class FlagDto {
  @Shown({ type: String, example: 'cognition' }) id!: string;
  @Shown({ type: String, example: 'Cognition' }) title!: string;
  @Shown({ type: Boolean, description: 'Someone must act today.', example: false }) urgent!: boolean;

  @Shown({ ...CODES_BY_ITEM, description: 'Those that raised it, directly or through a scale.', example: EXAMPLE_BIMS })
  answers!: Record<string, string>;

  @Shown({ type: Object, additionalProperties: { type: 'number' }, example: { bims: 9 } })
  scales!: Record<string, number>;
}

export class CompleterDto {
  @Shown({ type: String, nullable: true, example: EXAMPLE_ID }) user_id!: string | null;
  @Shown({ type: String, nullable: true, example: 'bootstrap' }) client_id!: string | null;
}

export class AnswerSourceDto extends CompleterDto {
  @Shown({ type: String, enum: ['user', 'client', 'prefill'], example: 'prefill' }) source!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) at!: string;

  @Shown({ type: [String], optional: true, description: 'What it was prefilled from.', example: ['Observation/w1'] })
  resources?: string[];
}
