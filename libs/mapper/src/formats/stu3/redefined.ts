// This file handles what kept its URL in R4 but changed its definition. The URL of the STU3 definition has /3.0/ in it.
import { Conformance, coreCanonical, isJsonObject, type JsonObject, validateResource } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { CORE, STU3, valueName } from './extensions.js';
import { typeInR4 } from './names.js';

const R4 = new Conformance();
const TEXTS = ['string', 'markdown', 'code', 'id', 'uri', 'url', 'canonical'];
const OWN_SYSTEM = /^http:\/\/hl7\.org\/fhir\/([^/]+)$/;

/** One of HL7's extensions, in a form that its R4 definition allows, or else under its STU3 URL. */
export function settledExtension(extension: JsonObject): JsonObject {
  const { url } = extension;
  if (typeof url !== 'string' || !url.startsWith(CORE) || !coreCanonical(url)) return extension;
  const errors = errorCountOf(extension);
  if (errors === 0) return extension;
  const former = { ...extension, url: url.replace(CORE, STU3) };
  const unavoidable = errorCountOf(former);
  const sound = [extension, ...retypings(extension)].find((one) => errorCountOf(one) <= unavoidable);
  if (!sound) conversion().warn(`R4 defines the extension ${url} otherwise: it is kept under its STU3 URL.`);
  return sound ?? former;
}

function errorCountOf(extension: JsonObject): number {
  const holder = { resourceType: 'Basic', code: { text: 'holder' }, extension: [extension] };
  // Local references cannot resolve in the holder.
  return validateResource(holder, R4).filter(
    ({ severity, message }) => severity === 'error' && !message.startsWith('ref-1'),
  ).length;
}

/** The same value in other types. */
function retypings(extension: JsonObject): JsonObject[] {
  const name = Object.keys(extension).find((key) => key.startsWith('value')) ?? '';
  const { [name]: value, [`_${name}`]: extras, ...rest } = extension;
  if (name === 'valueCoding') return [{ ...rest, valueCodeableConcept: { coding: [value] } }];
  const text = isJsonObject(value) && Object.keys(value).join() === 'reference' ? value.reference : value;
  if (typeof text !== 'string') return [];
  return TEXTS.map(valueName).map((other) => ({ ...rest, [other]: text, [`_${other}`]: extras }));
}

/** Converts a Coding whose code may be missing from R4's edition of the system. */
export function settledCoding(coding: JsonObject): JsonObject {
  const { system, code } = coding;
  if (typeof system !== 'string' || typeof code !== 'string') return coding;
  const name = OWN_SYSTEM.exec(system)?.[1];
  const codes = name && coreCanonical(system) ? R4.codesOf(system) : undefined;
  if (!codes || codes.has(code)) return coding;
  if (codes.has(typeInR4(code))) return { ...coding, code: typeInR4(code) };
  conversion().warn(`R4's ${system} lacks a code that is used: the Coding names STU3's edition of it.`);
  return { ...coding, system: `http://hl7.org/fhir/3.0/${name ?? ''}` };
}
