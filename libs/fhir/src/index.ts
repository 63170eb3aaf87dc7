export type * from './resource.js';
export type * from './definitions/model.js';
export {
  coreCanonical,
  isInPatientCompartment,
  isResourceType,
  RESOURCE_TYPES,
  searchParametersOf,
  typeInfo,
} from './definitions/tables.js';
export { Decimal } from './json/decimal.js';
export { FhirJsonError } from './json/fault.js';
export { parseFhirJson } from './json/parse.js';
export { stringifyFhirJson } from './json/stringify.js';
export { cloneFhirJson, extensionOf, isJsonObject, objectsIn } from './json/values.js';
export { PackageError } from './package/package-files.js';
export { readPackage } from './package/read-package.js';
export { Conformance } from './profiles/conformance.js';
export { validateResource } from './validation/structure.js';
export * from './editing/json-patch.js';
export * from './editing/links.js';
export { FORMER_KEY_EXTENSION, KEY_SYSTEM, MERGE_EXTENSION, SERIES_SYSTEM } from './editing/merge.js';
export { mergeExtension, type MergeRules, mergeRulesIn } from './editing/merge.js';
export {
  isEarlier,
  isOutdated,
  isRecordedEarlier,
  isTooFarAhead,
  RECORDED_EXTENSION,
  recordedOf,
} from './editing/precedence.js';
export * from './editing/update.js';
export * from './editing/period.js';
export * from './editing/subset.js';
export * from './foreign/ids.js';
export { repairResource } from './foreign/repair.js';
export { isDeadEnd, unlink } from './foreign/unlink.js';
export * from './search/date-span.js';
export * from './search/number-span.js';
export * from './search/parameters.js';
export * from './search/values.js';
export type { Path, TypedValue } from './search/paths.js';
export * from './units.js';
export * from './concept-map.js';
