import { FhirJsonError, isJsonObject, parseFhirJson } from '#fhir';
import { decodeInput } from '../../engine/charset.js';
import { ConversionError, noBuiltInFor } from '../../engine/conversion.js';
import type { Format, Source } from '../../engine/format.js';
import { upgradeResource } from './upgrade.js';

/** Reads any JSON. Only a FHIR resource has a built-in template, which assumes STU3. */
export const STU3: Format = {
  name: 'json',
  beginning: /^[{[]/,
  filters: { stu3_to_r4: (resource) => upgradeResource(resource) },
  read: (bytes, { charset }) => [() => sourceOf(parse(decodeInput(bytes, charset)))],
};

function parse(text: string): unknown {
  try {
    return parseFhirJson(text);
  } catch (error) {
    throw error instanceof FhirJsonError
      ? new ConversionError('input', `The data is not JSON: ${error.message}`)
      : error;
  }
}

function sourceOf(msg: unknown): Source {
  const fields = isJsonObject(msg) ? msg : {};
  return {
    scope: { ...fields, msg },
    builtIn: () =>
      typeof fields.resourceType === 'string' ? 'builtin/STU3' : noBuiltInFor('JSON that is not a FHIR resource'),
    isUsualName: (name) => name === fields.resourceType,
  };
}
