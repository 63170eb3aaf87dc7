import { STATUS_CODES } from 'node:http';
import { getSchemaPath, type OpenAPIObject } from '@nestjs/swagger';
import { type FieldError, summarize } from '#platform';
import { EXAMPLE_ID } from '../dto/fields.js';
import { problemForm } from '../errors/error-forms.js';
import { errorWithStatus } from '../errors/error-status.js';
import { JSON_LD_TYPE, JSON_TYPE } from './operation.decorator.js';
import { PROBLEM_TYPE, ProblemDto } from '../errors/problem.dto.js';

export type OperationObject = NonNullable<OpenAPIObject['paths'][string]['get']>;
type ResponseObject = Exclude<NonNullable<OperationObject['responses'][string]>, { $ref: string }>;

const BAD_FIELDS: FieldError[] = [{ field: 'birth_date', message: 'must be a real date written YYYY-MM-DD' }];

const ERRORS = {
  400: ['The input is invalid. `errors` lists every bad field.', summarize(BAD_FIELDS)],
  401: ['The token is missing, expired or revoked.', 'The access token is unknown, expired or revoked.'],
  403: ["The token's scope or the user's roles do not allow it.", 'This needs resident:write.'],
  404: ["It does not exist, or is outside the caller's organizations.", `There is no resident with id ${EXAMPLE_ID}.`],
  406: ['`Accept` allows no type that the route gives.', 'Accept must allow application/json or application/ld+json.'],
  412: ['`If-Match` does not name the current version.', 'If-Match does not name the current version, "2".'],
  413: ['The body is over the limit.', 'The body must be at most 1048576 bytes.'],
  415: ['The body is not JSON.', 'Content-Type must be application/json or application/ld+json.'],
  422: ['The `Idempotency-Key` was used for another request.', 'This Idempotency-Key was used for another request.'],
  429: [
    'The rate limit or the allowance of residents is used up. See `Retry-After`.',
    'The limit is 600 requests a minute.',
  ],
  503: ['The database or the audit log is not available.', 'The audit log cannot be written, so nothing was done.'],
} as const;

const HEADER_PARAMETERS = {
  'X-Purpose-Of-Use': 'Why the data is used, in at most 200 characters. It is kept in the audit log.',
  'Idempotency-Key': 'Up to 200 characters of your own. A repeat within 24 hours gets the first answer again.',
};

/** Adds what the interceptors and the error filter do for every `/v2` route, so that no controller repeats it. */
export function addConventions(document: OpenAPIObject): OpenAPIObject {
  for (const [path, item] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(item) as [string, OperationObject][]) {
      if (operation.security?.length && /^\/(v2|metrics)/.test(path)) describe(operation, method, path);
    }
  }
  const responses = Object.entries(ERRORS).map(([status, [description, detail]]): [string, ResponseObject] => [
    responseName(status),
    problem(Number(status), description, detail),
  ]);
  const parameters = Object.entries(HEADER_PARAMETERS).map(
    ([name, description]) => [name, { name, in: 'header', description, schema: { type: 'string' } }] as const,
  );
  document.components = {
    ...document.components,
    responses: Object.fromEntries(responses),
    parameters: Object.fromEntries(parameters),
  };
  return document;
}

function describe(operation: OperationObject, method: string, path: string): void {
  const { responses, requestBody, parameters = [] } = operation;
  const action = (operation as { 'x-audit-action'?: string })['x-audit-action'];
  const isReplayable = method === 'post' && action !== 'search';
  const isConditional = parameters.some((parameter) => 'name' in parameter && parameter.name === 'If-Match');

  for (const [status, response] of Object.entries(responses) as [string, ResponseObject][]) {
    if (status === '409') responses[status] = problem(409, response.description, response.description);
    else describeSuccess(response, status);
  }
  const statuses = [400, 401, 403, 406, 429, 503];
  if (path.includes('{')) statuses.push(404);
  if (isConditional) statuses.push(412);
  if (requestBody) statuses.push(413, 415);
  if (isReplayable) statuses.push(422);
  for (const status of statuses) responses[status] ??= { $ref: `#/components/responses/${responseName(status)}` };

  if (method === 'patch' && requestBody && 'content' in requestBody) {
    requestBody.content['application/merge-patch+json'] = { ...requestBody.content[JSON_TYPE] };
  }
  const headers = [...(isReplayable ? ['Idempotency-Key'] : []), 'X-Purpose-Of-Use'];
  operation.parameters = [...parameters, ...headers.map((name) => ({ $ref: `#/components/parameters/${name}` }))];
}

function describeSuccess(response: ResponseObject, status: string): void {
  const schema = response.content?.[JSON_TYPE]?.schema;
  if (!schema) return;
  const header = (description: string): object => ({ description, schema: { type: 'string' } });
  response.headers =
    'type' in schema && schema.type === 'array'
      ? { Link: header('`rel="next"`, while there are more pages.') }
      : { ETag: header('The version, for `If-Match`.'), ...(status === '201' && { Location: header('Its URL.') }) };
  const linked = { type: 'object', description: 'The same with `@context`, `@id` and `@type`; a page is a `@graph`.' };
  response.content = { ...response.content, [JSON_LD_TYPE]: { schema: linked } };
}

function problem(status: number, description: string, detail: string): ResponseObject {
  const { body } = problemForm(
    errorWithStatus(status, detail, status === 400 ? { errors: BAD_FIELDS } : {}),
    EXAMPLE_ID,
  );
  return { description, content: { [PROBLEM_TYPE]: { schema: { $ref: getSchemaPath(ProblemDto) }, example: body } } };
}

function responseName(status: number | string): string {
  return String(STATUS_CODES[status]).replaceAll(' ', '');
}
