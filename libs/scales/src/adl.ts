import { addUp, codesUpTo, type Input, type Scale, type Score, unlessAssessed } from './scale.js';

const DID_NOT_OCCUR = '8';

/** 0 independent, 1 supervision, 2 limited help, 3 extensive help, 4 total dependence, 8 did not occur. */
export const SELF_PERFORMANCE = [...codesUpTo(4), DID_NOT_OCCUR];

/** An activity that did not occur counts as total dependence. */
export const dependenceIn = ({ code }: Input): number => (code === DID_NOT_OCCUR ? 4 : Number(code));

export const DID_NOT_OCCUR_DOUBT = 'That an activity which did not occur counts as 4 rests on third-party code.';

const four = {
  hygiene: SELF_PERFORMANCE,
  toilet_use: SELF_PERFORMANCE,
  locomotion: SELF_PERFORMANCE,
  eating: SELF_PERFORMANCE,
};
const seven = { ...four, bed_mobility: SELF_PERFORMANCE, transfer: SELF_PERFORMANCE, dressing: SELF_PERFORMANCE };

const adl = { min: 0, better: 'lower', domain: 'functional-status' } as const;

export const adlHierarchy: Scale<keyof typeof four> = {
  ...adl,
  id: 'adl_hierarchy',
  title: 'ADL Self-Performance Hierarchy',
  max: 6,
  source: "Morris, Fries and Morris 1999, as described in Belgium's BelRAI wiki",
  unconfirmed: [DID_NOT_OCCUR_DOUBT],
  inputs: four,
  bands: [
    [0, 'independent'],
    [1, 'supervision'],
    [2, 'limited'],
    [3, 'extensive, in hygiene or toilet use'],
    [4, 'extensive, in eating or locomotion'],
    [5, 'dependent'],
    [6, 'totally dependent'],
  ],
  score: (inputs) => unlessAssessed(Object.values(inputs)) ?? levelOf(inputs),
};

function levelOf({ hygiene, toilet_use, locomotion, eating }: Record<keyof typeof four, Input>): Score {
  const lostEarly = [hygiene, toilet_use].map(dependenceIn);
  const lostLate = [locomotion, eating].map(dependenceIn);
  const all = [...lostEarly, ...lostLate];
  if (Math.min(...all) === 4) return { value: 6, rule: 'Totally dependent in all four activities.' };
  if (lostLate.includes(4)) return { value: 5, rule: 'Totally dependent in eating or locomotion.' };
  if (lostLate.includes(3)) return { value: 4, rule: 'Extensive help with eating or locomotion.' };
  if (Math.max(...lostEarly) >= 3) return { value: 3, rule: 'At least extensive help with hygiene or toilet use.' };
  if (all.includes(2)) return { value: 2, rule: 'Limited help with at least one activity.' };
  if (all.includes(1)) return { value: 1, rule: 'Supervision of at least one activity.' };
  return { value: 0, rule: 'Independent in all four activities.' };
}

export const adlLong: Scale<keyof typeof seven> = {
  ...adl,
  id: 'adl_long',
  title: 'ADL long form',
  max: 28,
  source: 'Morris, Fries and Morris 1999, as tabulated in doi:10.1186/s12911-017-0547-9',
  unconfirmed: [DID_NOT_OCCUR_DOUBT],
  inputs: seven,
  bands: [],
  score: (inputs) => addUp(Object.values(inputs), dependenceIn),
};

export const adlShort: Scale<keyof typeof four> = {
  ...adl,
  id: 'adl_short',
  title: 'ADL short form',
  max: 16,
  source: 'Morris, Fries and Morris 1999, as third parties implement it',
  unconfirmed: ['The four items were seen only in secondary sources.', DID_NOT_OCCUR_DOUBT],
  inputs: four,
  bands: [],
  score: (inputs) => addUp(Object.values(inputs), dependenceIn),
};
