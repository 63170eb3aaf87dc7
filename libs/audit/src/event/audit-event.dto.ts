import { AUDIT_ACTIONS, Choice, EXAMPLE_ID, EXAMPLE_TIME, Id, LinkedDto, Moment, Paged, Shown, Text } from '#http';
import { ALERTS } from '#platform';

const OUTCOMES = ['success', 'denied', 'failure', 'error'] as const;
export const EXPORT_TYPES = { csv: 'text/csv', ndjson: 'application/x-ndjson' };

/** `unknown` is a request to a route that does not exist. */
const ACTIONS = [...AUDIT_ACTIONS, 'unknown'];
const anyId = { optional: true, example: undefined };

export class AuditFilter {
  @Id({ ...anyId, description: 'Calls that disclosed, changed or asked for this resident.' })
  resident_id?: string;

  @Id(anyId) user_id?: string;
  @Id(anyId) client_id?: string;
  @Text({ max: 64, optional: true }) request_id?: string;
  @Choice(ACTIONS, { optional: true }) action?: string;
  @Choice(OUTCOMES, { optional: true }) outcome?: string;
  @Choice(ALERTS, { optional: true }) alert?: string;

  @Moment({ optional: true, description: 'From this day or time. Without a zone it is in `RAI_TIME_ZONE`.' })
  from?: string;

  @Moment({ optional: true, description: 'Up to and including this day or time.' })
  to?: string;
}

export class AuditQuery extends Paged(AuditFilter) {}

export class AuditExportQuery extends AuditFilter {
  @Choice(Object.keys(EXPORT_TYPES), { optional: true, description: 'Overrides `Accept`. CSV if neither chooses.' })
  format?: keyof typeof EXPORT_TYPES;
}

export const nullableText = (example: string | null, description?: string): PropertyDecorator =>
  Shown({ type: String, nullable: true, description, example });

export class AuditEventDto extends LinkedDto {
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) time!: string;
  @Shown({ type: String, description: 'As in `X-Request-Id`.', example: EXAMPLE_ID }) request_id!: string;
  @nullableText(EXAMPLE_ID, 'On a refused sign-in, the account that was tried.') user_id!: string | null;
  @nullableText('bootstrap') client_id!: string | null;
  @nullableText('192.0.2.10') ip!: string | null;
  @nullableText('PUT') method!: string | null;
  @nullableText('/v2/resident/:id', "The route's pattern, never the URL itself.") route!: string | null;
  @Shown({ type: String, enum: ACTIONS, example: 'update' }) action!: string;
  @nullableText('resident') resource_type!: string | null;
  @nullableText(EXAMPLE_ID) resource_id!: string | null;

  @Shown({ type: [String], description: 'Each resident disclosed, changed or asked for.', example: [EXAMPLE_ID] })
  resident_ids!: string[];

  @Shown({ type: [String], description: 'Their names, not their values.', example: ['lastname'] })
  changed_fields!: string[];

  @Shown({
    type: String,
    enum: OUTCOMES,
    description: '`denied`: not allowed. `failure`: a bad request. `error`: a fault of the server.',
    example: 'success',
  })
  outcome!: string;

  @Shown({ type: 'integer', nullable: true, description: 'The HTTP status.', example: 200 }) status!: number | null;
  @nullableText('treatment', 'From `X-Purpose-Of-Use`.') purpose!: string | null;
  @nullableText('missing resident:write', 'Why it was refused, or which grant was used.') detail!: string | null;

  @Shown({
    type: String,
    enum: [...ALERTS, null],
    nullable: true,
    description: 'Emergency access was opened or used, or the mass-read guard refused the call.',
    example: null,
  })
  alert!: string | null;

  @Shown({
    type: String,
    optional: true,
    description: 'Only on an event that was tampered with: what is wrong.',
    example: `Event ${EXAMPLE_ID} was edited or reordered.`,
  })
  fault?: string;
}
