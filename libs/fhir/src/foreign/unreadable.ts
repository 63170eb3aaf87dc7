import { stringifyFhirJson } from '../json/stringify.js';
import { isJsonObject } from '../json/values.js';
import { quote } from '../validation/issue-list.js';
import { narrativeProblem, XHTML } from '../validation/narrative.js';
import type { Repair } from './validation-error.js';
import { isEssential, isWithinModifier, keepOriginalText, put } from './path-steps.js';
import { SUBJECTS } from './unlink.js';

// These repairs remove unreadable data, where the resource means the same without it.

/** Words in the name of an element that may negate, end or restrict the rest of the resource. */
const MODIFYING_WORDS = new Set(
  `not no non never negation negated refuted denied refused absent exclude excluded prohibited taken given status state
  active inactive cancelled canceled discontinued stopped revoked retracted deleted removed void voided error invalid
  abatement resolved deceased death dead merged replaced modifier comparator security confidential confidentiality
  restricted sensitive`.split(/\s+/),
);
/** Any part of an amount or a schedule may change what the others mean. */
const INDIVISIBLE = /^(Quantity|SimpleQuantity|Age|Duration|Range|Ratio|Dosage|Timing)\b/;

export const unknownElement: Repair = ({ steps, issue, resource }) => {
  const step = steps.at(-1);
  // For a likely misspelling the message ends in suggestions and does not match, so that element is not dropped.
  const key = Object.keys(step?.holder ?? {}).find((one) => issue.message.endsWith(` has no element ${quote(one)}`));
  if (!step || key === undefined) return undefined;
  const around = steps.slice(0, -1);
  const words = key.split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
  const namesPatient =
    resource.resourceType !== 'Patient' &&
    (SUBJECTS.includes(key) || stringifyFhirJson(step.holder[key]).includes('Patient/'));
  const isPart = isWithinModifier(around) || INDIVISIBLE.test(around.at(-1)?.element?.type ?? '');
  if (namesPatient || isPart || words.some((word) => MODIFYING_WORDS.has(word))) return undefined;
  Reflect.deleteProperty(step.holder, key);
  return 'It was left out.';
};

export const badValue: Repair = ({ steps, value, invariant }) => {
  const step = steps.at(-1);
  if (!step?.element || invariant || isEssential(steps) || ['id', 'div', 'reference'].includes(step.key))
    return undefined;
  if (!/^[a-z]/.test(step.element.type) || value === undefined || isJsonObject(value) || Array.isArray(value))
    return undefined;
  keepOriginalText(step);
  put(step, null);
  return 'It is stored only as its original text.';
};

/** A narrative that is not generated may say more than the data does, so none of its words are lost. */
export const badNarrative: Repair = ({ steps, issue, value }) => {
  const step = steps.find(({ element }) => element?.type === 'Narrative');
  if (!step || !isJsonObject(step.value) || step.holder.resourceType === undefined) return undefined;
  const { status, div } = step.value;
  if (['generated', 'extensions', 'empty'].includes(String(status)) || !div || issue.message.startsWith('txt-2')) {
    put(step, null);
    return 'The narrative, which only repeats the data, was left out.';
  }
  if (steps.at(-1)?.key !== 'div' || typeof value !== 'string') return undefined;
  const xhtml = wrapped(value.replace(/<(br|hr)>/g, '<$1/>').replaceAll('&nbsp;', '&#160;'));
  const isRepaired = narrativeProblem(xhtml) === undefined;
  if (!isRepaired && value.startsWith(`<div xmlns="${XHTML}"><pre>`)) return undefined;
  step.value.div = isRepaired
    ? xhtml
    : wrapped(`<pre>${value.replace(/[&<>]/g, (one) => `&#${one.charCodeAt(0)};`)}</pre>`);
  return isRepaired ? 'It is stored as XHTML.' : 'It is stored as plain text, with its markup showing.';
};

const wrapped = (inner: string): string => `<div xmlns="${XHTML}">${inner}</div>`;
