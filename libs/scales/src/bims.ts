import { codesUpTo, DASH, isValue, itemsOf, type Scale, SKIPPED, sum, whileUnanswered } from './scale.js';

const NOT_COMPLETED = '99';

const inputs = {
  words: codesUpTo(3),
  year: codesUpTo(3),
  month: codesUpTo(2),
  weekday: codesUpTo(1),
  recall_1: codesUpTo(2),
  recall_2: codesUpTo(2),
  recall_3: codesUpTo(2),
};

/** MDS 3.0 item C0500. */
export const bims: Scale<keyof typeof inputs> = {
  id: 'bims',
  title: 'Brief Interview for Mental Status',
  min: 0,
  max: 15,
  better: 'higher',
  domain: 'cognitive-status',
  loinc: '54614-3',
  source: 'CMS MDS 3.0 item C0500; CMS data specifications for IRF-PAI (edit -5056) and LTCH (-4017)',
  unconfirmed: ["The rule for an incomplete interview is that of the MDS's sister instruments."],
  inputs,
  bands: [
    [0, 'severely impaired'],
    [8, 'moderately impaired'],
    [13, 'intact'],
  ],

  score(answers, recorded) {
    const all = Object.values(answers);
    if (all.every(({ code }) => code === SKIPPED)) {
      return { value: null, reason: 'The interview was skipped.', totals: [SKIPPED] };
    }
    const waiting = whileUnanswered(all);
    if (waiting) return waiting;
    if (all.every(({ code }) => code === DASH)) {
      return { value: null, reason: 'The interview was not assessed.', totals: [DASH] };
    }
    const missing = all.filter(({ code }) => !isValue(code));
    if (missing.length > 0) {
      const reason = `The interview is incomplete (99): ${itemsOf(missing)} not assessed.`;
      return { value: null, reason, totals: [NOT_COMPLETED] };
    }

    const value = sum(all);
    // A zero is either a wrong answer or none. Four unanswered make it 99, and only the assessor can tell which.
    const mayBeIncomplete = all.filter(({ code }) => code === '0').length >= 4;
    const totals = mayBeIncomplete ? [String(value), NOT_COMPLETED] : [String(value)];
    if (recorded === NOT_COMPLETED) {
      return { value: null, reason: 'The assessor recorded the interview as incomplete (99).', totals };
    }
    return { value, rule: 'The sum of the seven items.', totals };
  },
};
