import { stringifyFhirJson } from '../json/stringify.js';
import { isJsonObject } from '../json/values.js';
import { quote } from '../validation/findings.js';
import { narrativeFault, XHTML } from '../validation/narrative.js';
import type { Remedy } from './fault.js';
import { isEssential, isWithinModifier, keepOriginalText, put } from './places.js';
import { SUBJECTS } from './unlink.js';

// These remedies are for what cannot be read, where the resource means the same without it.

/** The words by which FHIR's versions and vendors name an element that denies, ends, bounds or restricts the rest. */
const MODIFYING_WORDS = new Set(
  `not no non never negation negated refuted denied refused absent exclude excluded prohibited taken given status state
  active inactive cancelled canceled discontinued stopped revoked retracted deleted removed void voided error invalid
  abatement resolved deceased death dead merged replaced modifier comparator security confidential confidentiality
  restricted sensitive`.split(/\s+/),
);
/** Any part of an amount or a schedule may change what the others mean. */
const INDIVISIBLE = /^(Quantity|SimpleQuantity|Age|Duration|Range|Ratio|Dosage|Timing)\b/;

export const unknownElement: Remedy = ({ places, issue, resource }) => {
  const place = places.at(-1);
  // The validator names the elements that it may be a misspelling of, and the resource would lack that one.
  const key = Object.keys(place?.holder ?? {}).find((one) => issue.message.endsWith(` has no element ${quote(one)}`));
  if (!place || key === undefined) return undefined;
  const around = places.slice(0, -1);
  const words = key.split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
  const namesPatient =
    resource.resourceType !== 'Patient' &&
    (SUBJECTS.includes(key) || stringifyFhirJson(place.holder[key]).includes('Patient/'));
  const isPart = isWithinModifier(around) || INDIVISIBLE.test(around.at(-1)?.element?.type ?? '');
  if (namesPatient || isPart || words.some((word) => MODIFYING_WORDS.has(word))) return undefined;
  Reflect.deleteProperty(place.holder, key);
  return 'It was left out.';
};

export const badValue: Remedy = ({ places, value, invariant }) => {
  const place = places.at(-1);
  if (!place?.element || invariant || isEssential(places) || ['id', 'div', 'reference'].includes(place.key))
    return undefined;
  if (!/^[a-z]/.test(place.element.type) || value === undefined || isJsonObject(value) || Array.isArray(value))
    return undefined;
  keepOriginalText(place);
  put(place, null);
  return 'It is stored only as its original text.';
};

/** A narrative that is not generated may say more than the data does, so none of its words are lost. */
export const badNarrative: Remedy = ({ places, issue, value }) => {
  const place = places.find(({ element }) => element?.type === 'Narrative');
  if (!place || !isJsonObject(place.value) || place.holder.resourceType === undefined) return undefined;
  const { status, div } = place.value;
  if (['generated', 'extensions', 'empty'].includes(String(status)) || !div || issue.message.startsWith('txt-2')) {
    put(place, null);
    return 'The narrative, which only repeats the data, was left out.';
  }
  if (places.at(-1)?.key !== 'div' || typeof value !== 'string') return undefined;
  const xhtml = wrapped(value.replace(/<(br|hr)>/g, '<$1/>').replaceAll('&nbsp;', '&#160;'));
  const isMended = narrativeFault(xhtml) === undefined;
  if (!isMended && value.startsWith(`<div xmlns="${XHTML}"><pre>`)) return undefined;
  place.value.div = isMended
    ? xhtml
    : wrapped(`<pre>${value.replace(/[&<>]/g, (one) => `&#${one.charCodeAt(0)};`)}</pre>`);
  return isMended ? 'It is stored as XHTML.' : 'It is stored as plain text, with its markup showing.';
};

const wrapped = (inner: string): string => `<div xmlns="${XHTML}">${inner}</div>`;
