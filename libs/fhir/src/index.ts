export { bestCode, isMatch, type Match, matchesIn, type TranslationQuery } from './concept-map.js';
export type { ElementInfo } from './definitions/model.js';
export {
  coreCanonical,
  isInPatientCompartment,
  isResourceType,
  RESOURCE_TYPES,
  searchParametersOf,
  typeInfo,
} from './definitions/tables.js';
export { applyJsonPatch, PatchError, readsValues } from './editing/json-patch.js';
export { isMalformedReference, type LinkSite, linkSitesOf, localReference } from './editing/links.js';
export {
  fittedPeriod,
  FORMER_KEY_EXTENSION,
  KEY_SYSTEM,
  MERGE_EXTENSION,
  mergeExtension,
  type MergeRules,
  mergeRulesIn,
  SERIES_SYSTEM,
} from './editing/merge.js';
export {
  isEarlier,
  isOutdated,
  isRecordedEarlier,
  isTooFarAhead,
  RECORDED_EXTENSION,
  recordedOf,
} from './editing/precedence.js';
export { isSubsetted, type Subset, subsetOf } from './editing/subset.js';
export { replaced, updated } from './editing/update.js';
export { followValidIds, foreignId, foreignReference, keepOriginalId, validId } from './foreign/ids.js';
export { repairResource } from './foreign/repair.js';
export { isDeadEnd, unlink } from './foreign/unlink.js';
export {
  abbreviates,
  compare,
  type Comparison,
  type Demographics,
  describeDifferences,
  isAnotherPerson,
  mayBeFiled,
  type Trait,
  TRAITS,
} from './identity/differences.js';
export { Decimal } from './json/decimal.js';
export { FhirJsonError } from './json/syntax-error.js';
export { parseFhirJson } from './json/parse.js';
export { stringifyFhirJson } from './json/stringify.js';
export { asObject, cloneFhirJson, extensionOf, isJsonObject, objectsIn } from './json/values.js';
export { PackageError } from './package/package-files.js';
export { readPackage } from './package/read-package.js';
export { Conformance } from './profiles/conformance.js';
export { type Issue, type JsonObject, type Resource, warningAt } from './resource.js';
export { dateSpan, type Span } from './search/date-span.js';
export { numberSpan } from './search/number-span.js';
export { type Parameter, type ParameterKind, SearchParameters } from './search/parameters.js';
export type { Path, TypedValue } from './search/paths.js';
export {
  amountsOf,
  datesOf,
  labelsOf,
  linksOf,
  logicalLinksOf,
  stringsOf,
  type Token,
  tokensOf,
} from './search/values.js';
export { amountIn, UCUM } from './units.js';
export { validateResource } from './validation/structure.js';
