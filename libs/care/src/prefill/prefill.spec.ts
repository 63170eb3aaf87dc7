import fc from 'fast-check';
import { RequestContext, Caller, Clock } from '#platform';
import { evaluate } from '../assessment/form/answers.js';
import { Evaluation } from '../assessment/form/evaluation.js';
import { flagsOf } from '../assessment/form/flags.js';
import { BUILT_IN_INSTRUMENTS } from '../instrument/built-in/index.js';
import { Instrument } from '../instrument/instrument.js';
import { Columns } from './columns.js';
import { merge } from './merge.js';
import { Proposer } from './proposals.js';
import { codedFor } from './reading-codes.js';
import { Readings } from './readings.js';

const [first, mds] = BUILT_IN_INSTRUMENTS;
const MILESTONES = { referenceDate: '2026-08-05', entry: '2026-01-01', lastAssessed: '2026-05-01' };
const SELF_HARM = ['D0150I1', 'D0150I2', 'D0500I1', 'D0500I2'];
const OTHERS = 'D0150A1 D0150A2 D0150B2 E0900 J0300 J0600A J0600B J1800 J1900C M0210 M0300D1'.split(' ');

function prefill(instrument, entries, before = {}) {
  const observations = entries.map(({ item, code, day, status }, id) => ({
    id,
    status,
    code: { coding: [{ system: 'http://loinc.org', code: instrument.items.get(item).loinc }] },
    effectiveDateTime: `2026-08-0${day}`,
    valueInteger: Number(code),
  }));
  const proposer = new Proposer(instrument, MILESTONES, new Columns(instrument, [], false), {});
  const proposed = proposer.propose(new Readings(observations, new Clock({ timeZone: 'UTC' }), 'UTC'));
  const context = Object.assign(new RequestContext('test', []), { caller: Caller.system });
  return context.run(() => merge(before, proposed, instrument));
}

function charts(instrument) {
  const entries = [...SELF_HARM, ...OTHERS].flatMap((item) => {
    const { codes = [], max } = instrument.items.get(item) ?? {};
    const values = [...codes.map(({ code }) => code), ...(max ? ['0', '2', '9'] : [])];
    return values.map((code) => ({ item, code }));
  });
  const when = fc.record({
    day: fc.integer({ min: 1, max: 5 }),
    status: fc.constantFrom('final', 'final', 'preliminary'),
  });
  const entry = fc.tuple(fc.constantFrom(...entries), when).map(([what, time]) => ({ ...what, ...time }));
  return fc.array(entry, { maxLength: 25, size: 'max' });
}

const raisedBy = (instrument, { item, code }) =>
  flagsOf(new Evaluation(instrument, new Map([[item, code]]))).map(({ id }) => id);

describe.each([first, mds])('prefill of mds3-core version $version, for any chart', (instrument) => {
  const holds = (check) => fc.assert(fc.property(charts(instrument), check), { seed: 7, numRuns: 150 });

  it('applies no denial of self-harm and nothing that is only preliminary, and loses no final disclosure', () => {
    holds((chart) => {
      const { answers } = prefill(instrument, chart);
      const finals = chart.filter(({ status }) => status === 'final');
      for (const [item, { code }] of Object.entries(answers)) {
        expect(finals).toContainEqual(expect.objectContaining({ item, code }));
        if (SELF_HARM.includes(item)) expect(raisedBy(instrument, { item, code })).toContain('self_harm');
      }
      const flags = flagsOf(evaluate({ answers, scales: null }, instrument)).map(({ id }) => id);
      expect(flags.includes('self_harm')).toBe(finals.some((one) => raisedBy(instrument, one).includes('self_harm')));
    });
  });

  it('proposes for each item an answer that raises what any of its final readings does', () => {
    holds((chart) => {
      const { proposals } = prefill(instrument, chart);
      for (const entry of chart.filter(({ status }) => status === 'final')) {
        const proposal = proposals.find(({ item }) => item === entry.item);
        expect(raisedBy(instrument, proposal)).toEqual(expect.arrayContaining(raisedBy(instrument, entry)));
      }
    });
  });

  it('changes nothing when it is repeated', () => {
    holds((chart) => {
      const { answers } = prefill(instrument, chart);
      expect(prefill(instrument, chart, answers).answers).toEqual(answers);
    });
  });

  it('takes back a denial that an earlier prefill applied', () => {
    const denial = { item: 'D0150I1', code: '0', day: 1, status: 'final' };
    expect(prefill(instrument, [denial], { D0150I1: { code: '0', prefilled: true } }).answers).toEqual({});
  });
});

it.each([
  ['J1800', 'http://snomed.info/sct', ['1', '0']],
  ['D0150I1', 'http://snomed.info/sct', ['1', '0']],
  ['D0150I2', 'http://snomed.info/sct', [undefined, undefined]],
  ['J1800', 'https://ehr.example.org/answers', [undefined, undefined]],
])("takes SNOMED CT's Yes and No for %s, given under %s, as %j", (id, system, expected) => {
  const readings = ['373066001', '373067005'].map((code) => ({
    type: 'CodeableConcept',
    value: { coding: [{ system, code }] },
  }));
  expect(codedFor(mds.items.get(id), readings).map(({ code }) => code)).toEqual(expected);
});

describe('a self-harm item that numbers its answers from 1', () => {
  const formWith = (label: string) => {
    const codes = [label, 'Some of the time'].map((label, at) => ({ code: String(at + 1), label }));
    const items = [{ id: 'Q9', text: 'Thoughts of self-harm', loinc: '44260-8', codes }];
    return new Instrument({ id: 'own', title: 'Own', sections: [{ id: 'A', title: 'Mood', items }] }, 1);
  };
  const outcomeOf = (label: string, code: string) =>
    prefill(formWith(label), [{ item: 'Q9', code, day: 4, status: 'final' }]).proposals[0].outcome;

  it.each(['Not at all', 'None of the time', 'Never or 1 day', 'Denies', 'Ei lainkaan'])(
    'leaves the denial "%s" to a person, and applies a disclosure',
    (label) => {
      expect(outcomeOf(label, '1')).toBe('needs_confirmation');
      expect(outcomeOf(label, '2')).toBe('applied');
    },
  );
});
