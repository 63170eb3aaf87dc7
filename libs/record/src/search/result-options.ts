import type { Subset } from '#fhir';
import { badParameter, only, type Query, wholeNumber } from './query.js';

export const DEFAULT_COUNT = 50;
export const MAX_COUNT = 1000;

/** Parameters that any request may carry. `_format` is read with the Accept header, and `_pretty` has no effect. */
export const GENERAL_PARAMETERS = ['_format', '_pretty'];

export function countOf(query: Query, usual = DEFAULT_COUNT): number {
  return wholeNumber(query, '_count', 0, MAX_COUNT) ?? usual;
}

export function choiceOf<Choice extends string>(query: Query, name: string, choices: Choice[]): Choice | undefined {
  const value = only(query, name);
  const choice = choices.find((known) => known === value);
  if (value !== undefined && !choice) throw badParameter(name, `must be one of ${choices.join(', ')}`);
  return choice;
}

export function subsetIn(query: Query): Subset | undefined {
  const summary = choiceOf(query, '_summary', ['true', 'text', 'data', 'count', 'false']);
  const elements = query.flatMap(([name, value]) => (name === '_elements' && value ? value.split(',') : []));
  if (summary === undefined || summary === 'count' || summary === 'false') {
    return elements.length > 0
      ? { elements: elements.map((element) => element.trim().replace(/^[A-Z]\w*\./, '')) }
      : undefined;
  }
  if (elements.length > 0) throw badParameter('_elements', 'cannot be used with _summary');
  return { summary };
}
