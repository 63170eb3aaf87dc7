import { EXAMPLE_TIME, Shown } from '#http';

const instant = (description: string): PropertyDecorator =>
  Shown({ type: String, format: 'date-time', description, example: EXAMPLE_TIME });
const count = (example: number, description: string): PropertyDecorator =>
  Shown({ type: 'integer', description, example });

export class ActivityBucketDto {
  @instant('The first bucket may start before `from`, but counts nothing earlier.') start!: string;
  @count(120, 'Every matching event.') total!: number;
  @count(2, 'Those with the outcome `denied`.') denied!: number;
  @count(1, 'Those with the outcome `failure` or `error`.') failed!: number;
  @count(0, 'Those with an `alert`.') alerts!: number;
}

export class ActivityDto {
  @instant('By default, seven days before `to`.') from!: string;
  @instant('Inclusive. By default, now.') to!: string;
  @count(7200, 'The length of each bucket.') interval_seconds!: number;

  @Shown({
    type: Boolean,
    description: 'Events before `counted_from` were not counted: there were too many to examine, or they are archived.',
    example: false,
  })
  is_partial!: boolean;

  @instant('Counts are exact from here on. It is `from` unless `is_partial`.') counted_from!: string;

  @Shown({ type: [ActivityBucketDto], description: 'Oldest first, with the empty ones. At most 101.' })
  buckets!: ActivityBucketDto[];
}
