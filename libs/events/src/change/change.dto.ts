import { EVENT_NAMES } from '#database';
import { Choice, EXAMPLE_ID, EXAMPLE_TIME, LinkedDto, Paged, Shown } from '#http';

class Start {
  @Choice(['now'], { optional: true, description: 'Without a cursor: leave out what has happened so far.' })
  from?: string;
}

export class ChangeQuery extends Paged(Start) {}

class SubjectDto {
  @Shown({ type: String, example: EXAMPLE_ID }) id!: string;
  @Shown({ type: 'integer', optional: true, example: 1 }) version?: number;
  @Shown({ type: String, optional: true, example: EXAMPLE_ID }) resident_id?: string;

  @Shown({
    type: String,
    optional: true,
    description: 'Of a merge or an unmerge: the other resident.',
    example: EXAMPLE_ID,
  })
  source_id?: string;
  @Shown({ type: String, example: `https://rai.example.org/v2/resident/${EXAMPLE_ID}` }) url!: string;
  @Shown({ type: String, optional: true, description: 'This and the rest are of an extraction.', example: EXAMPLE_ID })
  extraction_id?: string;
  @Shown({ type: String, optional: true, enum: ['success', 'partial', 'failed'], example: 'success' }) status?: string;
  @Shown({ type: 'integer', optional: true, example: 22 }) results_count?: number;
  @Shown({ type: Number, optional: true, description: 'The lowest of any file.', example: 0.97 }) confidence?: number;
  @Shown({ type: String, optional: true, example: `https://rai.example.org/v2/tasks/${EXAMPLE_ID}/results` })
  bundle_url?: string;
}

export class ChangeDto extends LinkedDto {
  @Shown({ type: String, enum: EVENT_NAMES, example: 'resident.created' }) type!: string;
  @Shown({ type: String, enum: EVENT_NAMES, description: 'The same as `type`.', example: 'resident.created' })
  event!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) timestamp!: string;
  @Shown({ type: SubjectDto }) data!: SubjectDto;
  @Shown({ type: String, description: 'To go on after this one.', example: 'YWZ0ZXI6MQ' }) cursor!: string;
}
