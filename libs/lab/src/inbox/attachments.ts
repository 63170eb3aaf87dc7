import { isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import { codingOf } from '../catalogue/index.js';
import { REPORT_SYSTEM } from '../fhir/report.js';
import { PANELS } from '../matching/orders.js';

/** LOINC's document types and class for laboratory reports, HL7's service section, and the Observation category. */
const LAB_CODES = ['11502-2', '26436-6', 'LP29693-6', 'LAB', 'laboratory'];
const WITHDRAWN = ['entered-in-error', 'cancelled', 'superseded'];
const DOCUMENT = /^(application\/(pdf|octet-stream)|image\/(png|jpe?g|tiff?|bmp))\b/i;

export const CARRIER_TYPES = ['DocumentReference', 'DiagnosticReport', 'Observation'];

/** The lab reports that a resource holds or links to. An ORU's PDF is a `presentedForm`, and its image an extension. */
export function attachmentsIn(resource: Resource): JsonObject[] {
  const { content, presentedForm, extension } = resource;
  const all = [
    ...objectsIn(presentedForm),
    ...objectsIn(objectsIn(content).map(({ attachment }) => attachment)),
    ...objectsIn(objectsIn(extension).map(({ valueAttachment }) => valueAttachment)),
  ].filter(({ contentType, data, url }) => (data ?? url) && DOCUMENT.test(String(contentType)));
  if (all.length === 0 || isWithdrawn(resource)) return [];
  if (objectsIn(resource.identifier).some(({ system }) => system === REPORT_SYSTEM)) return [];
  const concepts = [resource.type, ...objectsIn(resource.category)].filter(isJsonObject);
  const isLab = concepts
    .flatMap(({ coding }) => objectsIn(coding))
    .some(({ code }) => LAB_CODES.includes(String(code)) || isLabTest(String(code)));
  return isLab ? all : [];
}

export const isWithdrawn = ({ status, docStatus }: Resource): boolean =>
  WITHDRAWN.includes(String(status)) || WITHDRAWN.includes(String(docStatus));

/** Returns the documents that a DocumentReference replaces, unless it is itself withdrawn. */
export function replacedBy(resource: Resource): string[] {
  return objectsIn(isWithdrawn(resource) ? [] : resource.relatesTo).flatMap(({ code, target }) =>
    code === 'replaces' && isJsonObject(target) && typeof target.reference === 'string' ? target.reference : [],
  );
}

const isLabTest = (code: string): boolean => PANELS.has(code) || codingOf(code, null) !== undefined;

export const isPreliminary = ({ status, docStatus }: Resource): boolean =>
  ['preliminary', 'partial', 'registered'].includes(String(docStatus ?? status));
