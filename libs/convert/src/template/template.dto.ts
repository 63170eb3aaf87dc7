import { Choice, EXAMPLE_TIME, Integer, Shown } from '#http';
import { TEMPLATE_TYPES, type TemplateType } from '#mapper';

export class TemplateQuery {
  @Choice(TEMPLATE_TYPES, { optional: true, description: 'By default the type that it has, or `json`.' })
  type?: TemplateType;
}

export class TemplateVersionQuery extends TemplateQuery {
  @Integer({ optional: true, min: 1, max: 1e9, description: 'By default the current one.', example: 1 })
  version?: number;
}

export class TemplateDto {
  @Shown({ type: String, example: 'ExamplePatient' }) name!: string;
  @Shown({ type: String, enum: TEMPLATE_TYPES, example: 'json' }) type!: string;
  @Shown({ type: 'integer', nullable: true, description: 'Null for a built-in one.', example: 1 }) version!:
    number | null;
  @Shown({ type: 'integer', description: 'In bytes. A deletion has 0.', example: 640 }) size!: number;
  @Shown({ type: String, format: 'date-time', nullable: true, example: EXAMPLE_TIME }) updated_at!: string | null;
}
