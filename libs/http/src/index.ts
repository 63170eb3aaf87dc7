export { clientCertificateOf, parseCertificate, thumbprintOf, withinDates } from './client-certificate.js';
export { document, Field, fieldsOf } from './dto/field.js';
export {
  Amount,
  Canonical,
  checkChoice,
  checkObject,
  checkText,
  Choice,
  Day,
  digitsAsNumber,
  EXAMPLE_ID,
  Flag,
  Id,
  Integer,
  isObject,
  isTrue,
  Moment,
  Part,
  Parts,
  Shown,
  Text,
  Texts,
} from './dto/fields.js';
export { encodeCursor, Paged, PageQuery } from './dto/page-query.js';
export {
  ChangesOf,
  EXAMPLE_TIME,
  LinkedDto,
  Redacted,
  RepresentationOf,
  StoredDto,
  writableIn,
} from './dto/representation.js';
export { DtoPipe, validated } from './dto/validate.js';
export { type ErrorForm, ErrorForms } from './error-forms.js';
export { errorWithStatus, httpStatusOf } from './error-status.js';
export { ErrorFilter } from './error.filter.js';
export { HttpResponse, type HttpContext, httpContextOf } from './http-context.js';
export { httpOptions, prepareHttp } from './http-server.js';
export { HttpModule } from './http.module.js';
export { IdempotencyStep } from './idempotency/idempotency.step.js';
export { canonicalId, isGuid, isId } from './ids.js';
export { Links } from './links.js';
export { negotiate } from './negotiate.js';
export { addConventions, type OperationObject } from './openapi-conventions.js';
export { AUDIT_ACTIONS, type AuditAction, FORM_TYPE, JSON_TYPE, Operation } from './operation.js';
export { Operations } from './operations.js';
export { expectedVersions, IdParam, IfMatch, PrefersAsync } from './parameters.js';
export { type Next, Pipeline, type Step } from './pipeline.js';
export { FieldErrorDto, PROBLEM_TYPE, ProblemDto } from './problem.dto.js';
export { PublicUrl } from './public-url.js';
export { RedactionStep } from './redaction.step.js';
export type { RawBody } from './request-body.js';
export { RequestStep } from './request.step.js';
export { ResponseStep } from './response.step.js';
export { singleValue } from './single-value.js';
export { single } from './single.js';
export { MULTIPART_TYPE, type Upload, type UploadRules, Uploads } from './upload/uploads.js';
export type { NamedStream } from './upload/multipart.js';
