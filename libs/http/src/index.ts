export { clientCertificateOf, parseCertificate, thumbprintOf, withinDates } from './request/client-certificate.js';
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
export { type ErrorForm, ErrorForms } from './errors/error-forms.js';
export { errorWithStatus, httpStatusOf } from './errors/error-status.js';
export { ErrorFilter } from './errors/error.filter.js';
export { HttpResponse, type HttpContext, httpContextOf } from './operation/http-context.js';
export { httpOptions, prepareHttp } from './server/http-server.js';
export { HttpModule } from './http.module.js';
export { IdempotencyInterceptor } from './idempotency/idempotency.interceptor.js';
export { canonicalId, isGuid, isId } from './request/ids.js';
export { Links } from './response/links.js';
export { negotiate } from './request/negotiate.js';
export { addConventions, type OperationObject } from './operation/openapi-conventions.js';
export {
  AUDIT_ACTIONS,
  type AuditAction,
  FORM_TYPE,
  JSON_TYPE,
  Operation,
  OPERATION,
  type OperationSpec,
} from './operation/operation.decorator.js';
export { Operations } from './operation/operations.js';
export { expectedVersions, IdParam, IfMatch, PrefersAsync } from './request/parameters.js';
export { FieldErrorDto, PROBLEM_TYPE, ProblemDto } from './errors/problem.dto.js';
export { PublicUrl } from './response/public-url.js';
export { RedactionInterceptor } from './response/redaction.interceptor.js';
export type { RawBody } from './request/request-body.js';
export { RequestInterceptor } from './request/request.interceptor.js';
export { ResponseInterceptor } from './response/response.interceptor.js';
export { singleValue } from './request/single-value.js';
export { single } from './response/single.js';
export { MULTIPART_TYPE, type Upload, type UploadRules, Uploads } from './upload/uploads.js';
export type { NamedStream } from './upload/multipart.js';
