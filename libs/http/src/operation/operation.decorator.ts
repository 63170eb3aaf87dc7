import { applyDecorators, HttpCode, SetMetadata, type Type } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiExtension, ApiOperation, ApiResponse, ApiSecurity } from '@nestjs/swagger';
import { ANY_SMART_NEED } from '#platform';
import type { UploadRules } from '../upload/uploads.js';
import type { JsonLimits } from '../request/json-body.js';

/** The metadata key under which `Reflector` finds a handler's `OperationSpec`. */
export const OPERATION = Symbol('operation');

export const JSON_TYPE = 'application/json';
export const JSON_LD_TYPE = 'application/ld+json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';

/** `convert` and `receive` open their own transactions once their slow part is done. */
const READS = ['read', 'search', 'export', 'validate', 'notify', 'convert', 'receive'] as const;
/** These actions run in a transaction. Introspection is among them because it counts a failed sign-in. */
const WRITES = [
  'create',
  'update',
  'delete',
  'erase',
  'complete',
  'batch',
  'import',
  'authorize',
  'token',
  'revoke',
  'introspect',
] as const;
export const AUDIT_ACTIONS = [...READS, ...WRITES];
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

type Permission =
  /** The caller needs every scope listed. The first scope's resource is recorded in the audit event. */
  | { scope: string | [string, ...string[]]; audit: AuditAction }
  /** On a FHIR route the guard accepts any SMART scope, and each interaction needs these letters for its type. */
  | { scope: 'smart'; smart: string; audit: AuditAction }
  /** A public route needs no bearer token. Only a public route may go unaudited. */
  | { scope: 'public'; audit: AuditAction | 'none'; resource: string };

export type OperationOptions = Permission & {
  summary: string;
  description?: string;
  /**
   * The response DTO, `[Dto]` for a page, or `described` if an `@ApiResponse` does it. The default is no body (204).
   */
  returns?: Type | [Type] | 'described';
  /** The status of a successful response, if the default for the action is wrong. */
  status?: number;
  /** The reason why this operation may respond with 409. */
  conflict?: string;
  /** The handler gets the body as text, if it has one of these media types and at most this many bytes. */
  text?: { types: string[]; limit: number };
  /** The handler gets the body as a `RawBody`, whatever its media type. `type` is the one that is documented. */
  bytes?: { type: string; limit: number; example: string };
  /** The handler gets the body as an `Upload`. */
  upload?: UploadRules;
  /** Replaces the usual limits of a JSON body, and allows more media types. */
  json?: JsonLimits & { types: string[] };
  /** The media types of a response that is not JSON. */
  produces?: string[];
  /** With `produces`, the `Accept` header must allow one of these types. */
  acceptable?: string[];
  /** Marks bulk or analytic work, which has its own rate limit. */
  bulk?: true | 'if large';
  /** Refuses fields that only the response has. By default they are ignored, so a client can send back what it read. */
  strictBody?: true;
  /** The created resource holds stored data besides what was sent, although the path has no id. */
  copiesStored?: true;
  /** These request or response fields must not be stored for an idempotent replay. */
  secrets?: string[];
};

export interface OperationSpec extends Pick<
  OperationOptions,
  'audit' | 'text' | 'bytes' | 'upload' | 'json' | 'produces' | 'acceptable' | 'bulk' | 'strictBody' | 'copiesStored'
> {
  /** The list is empty for a public route. */
  scopes: string[];
  resource: string;
  writes: boolean;
  status: number;
  returns: Type | undefined;
  secrets: string[];
}

/** States a route's permission, audit action and OpenAPI entry at once, so that the three cannot drift apart. */
export function Operation(options: OperationOptions): MethodDecorator {
  const spec = specOf(options);
  const documented = 'smart' in options ? [`system/*.${options.smart}`] : spec.scopes;
  const needs =
    documented.map((scope) => `\`${scope}\``).join(' and ') +
    ('smart' in options ? ', or the same for its type alone or for `user/`' : '');
  const description = [options.description, needs && `Needs ${needs}.`].filter(Boolean).join('\n\n');
  return applyDecorators(
    SetMetadata(OPERATION, spec),
    HttpCode(spec.status),
    ApiOperation({ summary: options.summary, description, ...(needs ? {} : { security: [] }) }),
    ApiExtension('x-audit-action', spec.audit),
    ApiResponse({
      status: spec.status,
      description: { 201: 'Created.', 204: 'Done.' }[spec.status] ?? 'The result.',
      type: options.returns === 'described' ? undefined : options.returns,
    }),
    ...(needs ? [ApiSecurity('oauth2', documented), ApiSecurity('bearer')] : []),
    ...(spec.bytes
      ? [ApiConsumes(spec.bytes.type), ApiBody({ schema: { type: 'string', example: spec.bytes.example } })]
      : []),
    ...(options.conflict ? [ApiResponse({ status: 409, description: options.conflict })] : []),
  );
}

function specOf(options: OperationOptions): OperationSpec {
  const { audit, returns, text, bytes, upload, json, produces, acceptable, bulk, secrets = [] } = options;
  const scopes = options.scope === 'public' ? [] : 'smart' in options ? [ANY_SMART_NEED] : [options.scope].flat();
  return {
    scopes,
    resource:
      'resource' in options ? options.resource : 'smart' in options ? 'fhir' : String(scopes[0]).replace(/:.*/, ''),
    audit,
    writes: WRITES.some((action) => action === audit),
    status: options.status ?? (audit === 'create' ? 201 : returns ? 200 : 204),
    returns: typeof returns === 'function' ? returns : undefined,
    text,
    bytes,
    upload,
    json,
    produces,
    acceptable,
    bulk,
    secrets,
    strictBody: options.strictBody,
    copiesStored: options.copiesStored,
  };
}
