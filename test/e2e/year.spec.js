import { useDeployment } from '../support/deployment.js';
import { rai, UNLIMITED } from '../support/process.js';
import { today } from '../year/days.js';
import { DOORS } from '../year/doors/index.js';
import { HAPPENINGS } from '../year/happenings.js';
import { play } from '../year/run.js';
import { storyOf } from '../year/story.js';

const { TEST_YEAR_SEEDS, TEST_YEAR_RESIDENTS } = process.env;
const RESIDENTS = Number(TEST_YEAR_RESIDENTS ?? 6);

/** The setting lists seeds and ranges, as in `7,20-49`. */
const SEEDS = (TEST_YEAR_SEEDS ?? '662,846,3073').split(',').flatMap((part) => {
  const [first, last = first] = part.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
});

const site = useDeployment(UNLIMITED);
const seen = new Set();

it.each(SEEDS)(
  'holds what the model says after the year of seed %i, or has the difference waiting for a person',
  async (seed) => {
    const story = storyOf(seed, RESIDENTS, today());
    const { kept, excused } = await play(story, site);
    for (const { happening, kind, door, trouble, isRepeated, revivesPlan } of story.events) {
      if (trouble) seen.add(trouble).add(`${trouble} ${kind}`);
      if (!trouble || trouble === 'late') seen.add(happening).add(`${kind} by ${door}`);
      if (isRepeated) seen.add(`repeat by ${door}`);
      if (revivesPlan && !trouble) seen.add('revived plan');
    }
    for (const { queue } of kept) seen.add(`waiting in ${queue}`);
    for (const excuse of excused) seen.add(excuse);
  },
  RESIDENTS * 20_000,
);

// A chosen seed or size is for finding a fault, and need not meet everything.
(TEST_YEAR_SEEDS || TEST_YEAR_RESIDENTS ? it.skip : it)('has met every kind of event, door and trouble', () => {
  const wanted = [
    ...Object.keys(HAPPENINGS),
    ...Object.entries(DOORS).flatMap(([door, kinds]) => Object.keys(kinds).map((kind) => `${kind} by ${door}`)),
    ...['v2', 'upsert', 'fhir', 'transaction', 'hl7', 'ccda', 'import'].map((door) => `repeat by ${door}`),
    ...['result', 'admit', 'discharge', 'leave', 'return', 'transfer', 'cancelTransfer'].map((kind) => `late ${kind}`),
    ...['mistyped', 'unknownNumber', 'resent', 'testMode', 'stranger', 'otherSite'],
    ...['messages', 'conflicts', 'imports'].map((queue) => `waiting in ${queue}`),
    ...['refused result', 'unassigned result', 'unmerged copy', 'revived plan'],
  ];
  expect(wanted.filter((one) => !seen.has(one))).toEqual([]);
});

it('leaves an audit log that verifies', async () => {
  expect(await rai(['audit', 'verify'], site.database.env)).toMatchObject({ code: 0 });
});
