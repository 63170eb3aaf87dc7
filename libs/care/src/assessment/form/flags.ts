import { isValue } from '#scales';
import { conditionsOf, isMet, itemsIn } from '../../instrument/conditions.js';
import type { Evaluation } from './evaluation.js';
import type { FlagDto } from '../results.dto.js';

/** The flags that a form raises, urgent ones first. An answer raises its flag even while it is in conflict. */
export function flagsOf(evaluation: Evaluation): FlagDto[] {
  const raised = (evaluation.instrument.definition.flags ?? []).flatMap(({ id, title, urgent = false, criteria }) => {
    const conditions = criteria.filter((criterion) => isMet(criterion, evaluation)).flatMap(conditionsOf);
    if (conditions.length === 0) return [];
    const scales = conditions.flatMap(({ scale }) => scale ?? []);
    const inputs = scales.flatMap((scale) => Object.keys(evaluation.scales()[scale]?.inputs ?? {}));
    const answers = [...itemsIn(conditions), ...inputs].map((item) => [item, evaluation.codeOf(item)] as const);
    const values = scales.map((scale) => [scale, evaluation.valueOf(scale)] as const);
    return {
      id,
      title,
      urgent,
      answers: Object.fromEntries(answers.filter((answer): answer is [string, string] => isValue(answer[1]))),
      scales: Object.fromEntries(values.filter((value): value is [string, number] => value[1] !== undefined)),
    };
  });
  return raised.sort((a, b) => Number(b.urgent) - Number(a.urgent));
}
