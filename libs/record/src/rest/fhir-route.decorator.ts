import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiExcludeEndpoint, ApiHeader, ApiParam, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { errorWithStatus, type AuditAction, FORM_TYPE, Operation, type UploadRules } from '#http';
import { FHIR_TYPES, JSON_PATCH } from './media-types.js';
import { FHIR_JSON } from '../outcome.js';
import { outcomeForm } from './fhir-response.js';

const MEBIBYTE = 1024 * 1024;

export const PATIENT = {
  resourceType: 'Patient',
  name: [{ family: 'Resident', given: ['Test'] }],
  birthDate: '1938-04-02',
};
export const SEARCHSET = { resourceType: 'Bundle', type: 'searchset', total: 0 };

export const BODIES = {
  resource: { types: FHIR_TYPES, limit: 32 * MEBIBYTE, example: PATIENT },
  bundle: {
    types: FHIR_TYPES,
    limit: 64 * MEBIBYTE,
    example: {
      resourceType: 'Bundle',
      type: 'transaction',
      entry: [{ resource: PATIENT, request: { method: 'POST', url: 'Patient' } }],
    },
  },
  parameters: { types: FHIR_TYPES, limit: MEBIBYTE, example: { resourceType: 'Parameters' } },
  patch: { types: [JSON_PATCH], limit: MEBIBYTE, example: [{ op: 'add', path: '/active', value: true }] },
  search: { types: [FORM_TYPE], limit: MEBIBYTE / 4, example: { _count: '10' } },
};

const REFUSALS = {
  400: 'The resource or a parameter is invalid.',
  401: 'The token is missing, expired or revoked.',
  403: "The token's scopes or the user's roles do not allow it.",
  404: "It does not exist, or is outside the caller's organizations.",
  406: 'Only JSON is served.',
  default: 'Any other refusal, such as 409, 410, 412, 413, 415 or 429.',
};

const HEADERS = {
  'If-Match': 'The version that you read, such as `W/"1"`.',
  'If-None-Match': 'On a read, a version that you have. On an update, `*` to create only.',
  'If-None-Exist': 'A search. If it finds a resource, none is created.',
  Prefer:
    '`return=minimal`, `return=representation`, `return=OperationOutcome` or `handling=lenient`. `respond-async` for a job.',
};

const PATH_EXAMPLES: Record<string, string> = {
  type: 'Patient',
  id: 'example',
  version: '1',
  member: 'Observation',
  file: 'Patient.ndjson',
};

/** The metadata key under which `FhirRouter` finds a route's options. */
export const ROUTE_OPTIONS = Symbol('FHIR route options');

export const standardDefinition = (id: string): string => `http://hl7.org/fhir/OperationDefinition/${id}`;

type Permission =
  /** `smart` is the SMART v2 letters that the route needs on the type. */
  { smart: string; audit: AuditAction } | { isPublic: true };

export type FhirRouteOptions = Permission & {
  summary: string;
  /** The URL of an operation's OperationDefinition. Without it, the CapabilityStatement gives a URN of our own. */
  definition?: string;
  /** Leaves the route out of OpenAPI. */
  isUnlisted?: true;
  bulk?: true | 'if large';
  /** The names of its path parameters. */
  path?: string[];
  body?: { types: string[]; limit: number; example: object };
  /** The body is streamed into files. */
  upload?: UploadRules;
  headers?: (keyof typeof HEADERS)[];
  /** An example of its search or other parameters. */
  query?: Record<string, string>;
  responses: Partial<Record<200 | 201 | 202 | 204 | 304, object | null>>;
};

export function fhirContent(example: object | string): { content: Record<string, object> } {
  return { content: { [FHIR_JSON]: { schema: { type: 'object', description: 'A FHIR R4 resource.' }, example } } };
}

/** `@Operation` for a route under `/fhir`, whose bodies the specification describes. */
export function FhirRoute(options: FhirRouteOptions): MethodDecorator {
  const { summary, bulk, path = [], body, upload, headers = [], query, responses } = options;
  const permission =
    'smart' in options
      ? ({ scope: 'smart', smart: options.smart, audit: options.audit } as const)
      : ({ scope: 'public', resource: 'fhir', audit: 'none' } as const);
  const described = {
    200: 'The result.',
    201: 'Created.',
    202: 'Accepted. Poll the `Content-Location`.',
    204: 'Done.',
    304: 'Not modified.',
    // `Operation` describes the usual status, and Swagger would join the two texts.
    [permission.audit === 'create' ? 201 : 200]: '',
  } as Record<string, string>;
  const querySchema = { type: 'object', additionalProperties: { type: 'string' }, example: query };
  const bodySchema = Array.isArray(body?.example) ? { type: 'array', items: { type: 'object' } } : { type: 'object' };
  return applyDecorators(
    SetMetadata(ROUTE_OPTIONS, options),
    Operation({
      summary,
      ...permission,
      bulk,
      returns: 'described',
      produces: FHIR_TYPES,
      text: upload ? undefined : body,
      upload,
      secrets: upload && ['folder'],
    }),
    ...path.map((name) => ApiParam({ name, type: String, example: PATH_EXAMPLES[name] })),
    ...headers.map((name) => ApiHeader({ name, required: false, description: HEADERS[name] })),
    ...(query
      ? [ApiQuery({ name: 'parameters', required: false, style: 'form', explode: true, schema: querySchema })]
      : []),
    ...(body
      ? [ApiConsumes(body.types[0] ?? FHIR_JSON), ApiBody({ schema: { ...bodySchema, example: body.example } })]
      : []),
    ...Object.entries(responses).map(([status, example]) =>
      ApiResponse({ status: Number(status), description: described[status], ...(example && fhirContent(example)) }),
    ),
    ...('smart' in options ? [FhirRefusals()] : []),
    ...(options.isUnlisted ? [ApiExcludeEndpoint()] : []),
  );
}

/** Documents the errors that any route under `/fhir` may return. */
export function FhirRefusals(): MethodDecorator {
  return applyDecorators(
    ...Object.entries(REFUSALS).map(([status, description]) =>
      ApiResponse({
        status: status === 'default' ? status : Number(status),
        description,
        ...fhirContent(outcomeForm(errorWithStatus(Number(status) || 409, description), '').body),
      }),
    ),
  );
}
