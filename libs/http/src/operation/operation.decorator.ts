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

/** The last two open transactions of their own, once the slow part is done. */
const READS = ['read', 'search', 'export', 'validate', 'notify', 'convert', 'receive'] as const;
/** These run in a transaction. Introspection is among them because it counts a failed sign-in. */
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
  /** Every scope named is needed. The first one's resource is the audit event's. */
  | { scope: string | [string, ...string[]]; audit: AuditAction }
  /** A FHIR route. The guard asks for any SMART scope, and each interaction for these letters on its own type. */
  | { scope: 'smart'; smart: string; audit: AuditAction }
  /** No bearer token is asked for. Only such a route may go unaudited. */
  | { scope: 'public'; audit: AuditAction | 'none'; resource: string };

export type OperationOptions = Permission & {
  summary: string;
  description?: string;
  /** The answer's DTO, in an array for a page of them, or `described` by an `@ApiResponse`. Without it, 204. */
  returns?: Type | [Type] | 'described';
  /** Of success, where the action does not tell it. */
  status?: number;
  /** Why this operation may answer 409. */
  conflict?: string;
  /** The handler gets the body as text, if it has one of these media types and at most this many bytes. */
  text?: { types: string[]; limit: number };
  /** The handler gets the body as a `RawBody`, whatever its media type. `type` is the one that is documented. */
  bytes?: { type: string; limit: number; example: string };
  /** The handler gets the body as an `Upload`. */
  upload?: UploadRules;
  /** For a JSON body that needs more than the usual media types and limits. */
  json?: JsonLimits & { types: string[] };
  /** Media types of an answer that is not JSON. */
  produces?: string[];
  /** With `produces`: what `Accept` must allow one of. */
  acceptable?: string[];
  /** Bulk or analytic work, which has a rate limit of its own. */
  bulk?: true | 'if large';
  /** The body is no form of the answer, so a field that only the answer has is refused rather than ignored. */
  strictBody?: true;
  /** What it creates holds stored data besides what was sent, although its path names nothing. */
  copiesStored?: true;
  /** Fields of the body or the answer that must not be kept for an idempotent replay. */
  secrets?: string[];
};

export interface OperationSpec extends Pick<
  OperationOptions,
  'audit' | 'text' | 'bytes' | 'upload' | 'json' | 'produces' | 'acceptable' | 'bulk' | 'strictBody' | 'copiesStored'
> {
  /** Empty for a public route. */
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
