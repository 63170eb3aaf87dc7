import { caller, type FieldError, Invalid, isoInstant } from '#platform';
import { isValue } from '#scales';
import { clip } from '#text';
import type { Instrument } from '../../instrument/instrument.js';
import { codeFor, describeCodes } from '../../instrument/item-values.js';
import type { AnswerChanges } from '../assessment.dto.js';
import type { Answer, Answers, Assessment } from '../assessment.entity.js';
import { Evaluation } from './evaluation.js';
import type { AnswerSourceDto } from '../results.dto.js';

export function codesOf(answers: Answers): Map<string, string> {
  return new Map(Object.entries(answers).map(([item, { code }]) => [item, code]));
}

export function evaluate(
  { answers, scales }: Pick<Assessment, 'answers' | 'scales'>,
  instrument: Instrument,
): Evaluation {
  return new Evaluation(instrument, codesOf(answers), scales);
}

export function hasPrefilled(answers: Answers): boolean {
  return Object.values(answers).some(({ prefilled }) => prefilled);
}

export function withoutPrefilled(answers: Answers): Answers {
  return Object.fromEntries(Object.entries(answers).filter(([, { prefilled }]) => !prefilled));
}

export function droppedItems(before: Answers, after: Answers): string[] {
  return Object.keys(before).filter((item) => !(item in after));
}

export function answeredNow(code: string): Answer {
  return { code, at: Date.now(), user_id: caller().userId, client_id: caller().clientId };
}

/**
 * Sets the answers given, clears those that are null, and keeps the rest. A repeated answer keeps its author, unless
 * it was prefilled: whoever confirms it makes it their own, so that the next prefill leaves it alone.
 */
export function withAnswers(before: Answers, changes: AnswerChanges, instrument: Instrument): Answers {
  const answers = new Map(Object.entries(before));
  const errors: FieldError[] = [];
  for (const [id, value] of Object.entries(changes)) {
    const field = `answers.${clip(id, 100)}`;
    const item = instrument.items.get(id);
    const isText = typeof value === 'string' || typeof value === 'number';
    const code = item && isText ? codeFor(item, String(value)) : undefined;
    const earlier = answers.get(id);
    if (!item) errors.push({ field, message: `is not an item of ${instrument.id} version ${instrument.version}` });
    else if (value === null) answers.delete(id);
    else if (code === undefined) errors.push({ field, message: `must be one of ${describeCodes(item)}, or null` });
    else if (code !== earlier?.code) answers.set(id, answeredNow(code));
    else if (earlier.prefilled) answers.set(id, { ...answeredNow(code), resources: earlier.resources });
  }
  if (errors.length > 0) throw new Invalid(errors);
  const after = Object.fromEntries(answers);
  const outdated = changedItems(before, after).flatMap((id) => outdatedBy(id, after, instrument));
  for (const id of new Set(outdated)) if (answers.get(id)?.prefilled) answers.delete(id);
  return Object.fromEntries(answers);
}

/** Returns the items whose prefilled answers become invalid when someone changes this item. */
function outdatedBy(id: string, answers: Answers, instrument: Instrument): string[] {
  const section = instrument.sectionOf(id);
  const rivals = instrument.exclusiveSections
    .filter((pair) => isValue(answers[id]?.code) && pair.some((one) => one === section))
    .flatMap((pair) => pair.flatMap((one) => (one === section ? [] : one.items)));
  const isWeight = instrument.items.get(id)?.prefill?.from === 'weight';
  const losses = isWeight
    ? [...instrument.items.values()].filter(({ prefill }) => prefill?.from === 'weight_loss')
    : [];
  return [...rivals, ...losses].map((item) => item.id);
}

export function changedItems(before: Answers, after: Answers): string[] {
  return Object.keys({ ...before, ...after }).filter((item) => before[item]?.code !== after[item]?.code);
}

export function sourcesOf(answers: Answers): Record<string, AnswerSourceDto> {
  const sources = Object.entries(answers).map(([item, { at, user_id, client_id, prefilled, resources }]) => {
    const source = prefilled ? 'prefill' : user_id === null ? 'client' : 'user';
    return [item, { source, at: isoInstant(at), user_id, client_id, resources }] as const;
  });
  return Object.fromEntries(sources);
}
