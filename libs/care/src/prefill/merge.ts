import { isDeepStrictEqual } from 'node:util';
import { chunks } from '#database';
import { isValue } from '#scales';
import { answeredNow, evaluate, withoutPrefilled } from '../assessment/form/answers.js';
import type { Answer, Answers } from '../assessment/assessment.entity.js';
import type { Instrument } from '../instrument/instrument.js';
import { Severity } from './severity.js';
import type { ProposalDto } from './prefill.dto.js';
import type { Proposal } from './proposal.js';

type Usable = Proposal & { code: string };

export interface Merged {
  answers: Answers;
  proposals: ProposalDto[];
}

/**
 * Replaces what was prefilled before. A proposal gives way to anyone's answer, also one that it would contradict,
 * and to a more severe proposal. A doubtful finding is not stored, but no "No" is applied against it.
 */
export function merge(before: Answers, proposed: Proposal[], instrument: Instrument): Merged {
  const given = withoutPrefilled(before);
  const tried = { ...given };
  const existing = contradictionsIn(given, instrument);
  const refusals = new Map<string, string>();

  const answerFrom = ({ item, code, resources }: Usable): [string, Answer] => {
    const earlier = before[item];
    const isSame = earlier?.code === code && isDeepStrictEqual(earlier.resources, resources);
    return [item, isSame ? earlier : { ...answeredNow(code), prefilled: true, resources }];
  };
  // Each try reads the whole form, so proposals are tried all at once, and by halves only on a conflict.
  const apply = (some: Usable[]): void => {
    const added = Object.fromEntries(some.map(answerFrom));
    const fresh = [...contradictionsIn({ ...tried, ...added }, instrument)].find(([item]) => !existing.has(item));
    if (!fresh) Object.assign(tried, added);
    else if (some.length > 1) for (const half of chunks(some, Math.ceil(some.length / 2))) apply(half);
    else for (const { item } of some) refusals.set(item, `With it, ${fresh.join(' ')}.`);
  };
  const ranked = proposed
    .filter((one): one is Usable => one.code !== null && !(one.item in given) && !one.isAlternative)
    .map((proposal) => ({ proposal, severity: severityOf(proposal.item, instrument)?.of(proposal.code) ?? 0 }))
    .filter(({ proposal, severity }) => !proposal.doubt || severity > 0)
    .sort((a, b) => b.severity - a.severity);
  apply(ranked.map(({ proposal }) => proposal));

  const doubtful = new Set(proposed.flatMap(({ item, doubt }) => (doubt && !(item in given) ? item : [])));
  const answers = { ...given };
  for (const { item } of proposed) if (tried[item] && !doubtful.has(item)) answers[item] = tried[item];
  const outcomeOf = ({ item, code }: Proposal): ProposalDto['outcome'] => {
    if (code === null) return 'unusable';
    if (item in given) return 'already_answered';
    if (refusals.has(item)) return 'in_conflict';
    return doubtful.has(item) ? 'needs_confirmation' : 'applied';
  };
  const proposals = proposed.map((proposal) => {
    const { item, code, resources, disagreeing, doubt } = proposal;
    const explanation = [proposal.explanation, doubt, refusals.get(item)].filter(Boolean).join(' ');
    return { item, code, outcome: outcomeOf(proposal), resources, explanation, disagreeing };
  });
  return { answers, proposals };
}

function severityOf(id: string, instrument: Instrument): Severity | undefined {
  const item = instrument.items.get(id);
  return item && new Severity(item, instrument);
}

/** Returns the conflicts by item. A conflict on an unanswered item does not count, as a person may still settle it. */
function contradictionsIn(answers: Answers, instrument: Instrument): Map<string, string> {
  const { conflicts, implied } = evaluate({ answers, scales: null }, instrument);
  const contradictions = new Map<string, string>();
  for (const { field, message } of conflicts) {
    const item = field.slice('answers.'.length);
    if (item in answers) contradictions.set(item, message);
  }
  for (const [item, code] of Object.entries(implied)) {
    if (isValue(code) && severityOf(item, instrument)?.isDenial(code))
      contradictions.set(item, 'would be denied without being asked');
  }
  return contradictions;
}
