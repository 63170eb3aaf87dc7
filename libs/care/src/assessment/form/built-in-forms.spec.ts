import fc from 'fast-check';
import { Conformance, validateResource } from '#fhir';
import { BUILT_IN_INSTRUMENTS } from '../../instrument/built-in/index.js';
import { toQuestionnaire } from '../../instrument/instrument.fhir.js';
import { toQuestionnaireResponse } from '../assessment.fhir.js';
import { Evaluation } from './evaluation.js';
import { flagsOf } from './flags.js';
import { ResponseAnswers } from './response-answers.js';

const evaluate = (instrument, answers) => new Evaluation(instrument, new Map(Object.entries(answers)));
const valuesOf = (evaluation) => Object.values(evaluation.scales()).map(({ value }) => value);
const errorsOf = (resource) =>
  validateResource(JSON.parse(JSON.stringify(resource)), new Conformance()).filter(
    ({ severity }) => severity === 'error',
  );

/** Goes down the form as a nurse would, giving each item that is still open an answer that it allows. */
function fillIn(instrument, choices) {
  const answers = {};
  for (const { id, codes = [], min, max } of instrument.items.values()) {
    const before = evaluate(instrument, answers);
    if (id in before.implied || instrument.totalIn(id) || /^GG.*[35]$/.test(id)) continue;
    const all = [...codes.map(({ code }) => code), ...(min === undefined ? [] : [min, Math.ceil(max / 2)].map(String))];
    const start = id === 'B0100' || id === 'coma' ? 0 : choices.next().value % (all.length + 1);
    const isAllowed = (code) =>
      !evaluate(instrument, { ...answers, [id]: code }).conflicts.some(
        ({ field }) => field.slice(8) in { ...answers, [id]: code },
      );
    answers[id] = [...all.slice(start), '-', ...all].find(isAllowed);
  }
  return answers;
}

describe.each(BUILT_IN_INSTRUMENTS)('$id version $version', (instrument) => {
  it('is a valid Questionnaire', () => expect(errorsOf(toQuestionnaire(instrument))).toEqual([]));

  it('can always be finished, and then survives the way through a QuestionnaireResponse', () => {
    const survives = fc.property(fc.infiniteStream(fc.nat()), (choices) => {
      const done = evaluate(instrument, fillIn(instrument, choices));
      expect(done.obstacles).toEqual([]);
      const assessment = { id: 'a', status: 'completed', reference_date: '2026-02-01' };
      const response = toQuestionnaireResponse(assessment, done, { resourceType: 'QuestionnaireResponse' });
      const read = new ResponseAnswers(response, instrument);
      const again = new Evaluation(instrument, read.codes);
      expect([errorsOf(response), read.errors, again.obstacles]).toEqual([[], [], []]);
      expect([valuesOf(again), flagsOf(again)]).toEqual([valuesOf(done), flagsOf(done)]);
    });
    fc.assert(survives, { seed: 2, numRuns: 15, endOnFailure: true });
  });
});

describe('flags', () => {
  const [first, mds, care] = BUILT_IN_INSTRUMENTS;
  const raised = (instrument, answers) => flagsOf(evaluate(instrument, answers));

  it.each([
    [mds, { C1000: '2' }, ['cognition']],
    [mds, { B0700: '1' }, ['communication']],
    [mds, { E0900: '1' }, ['behaviour', 'falls']],
    [mds, { GG0130C5: '03' }, ['adl']],
    [mds, { J0410: '3', J0600A: '4' }, ['pain']],
    [mds, { J0410: '2', J0600A: '6' }, []],
    [mds, { J0410: '4', J0600A: '99' }, ['pain']],
    [mds, { J0410: '4' }, ['pain']],
    [mds, { J0410: '3', J0600B: '9' }, ['pain']],
    [mds, { J0410: '3', J0600A: '2' }, []],
    [mds, { J0520: '4' }, ['pain']],
    [mds, { J0850: '3' }, ['pain']],
    [mds, { M0300D1: '1' }, ['pressure_ulcers']],
    [mds, { M0210: '0', M0300G2: '1' }, ['pressure_ulcers']],
    [mds, { M0300D1: '0', J1900C: '0' }, []],
    [mds, { J1900C: '1' }, ['falls']],
    [mds, { C0900Z: '1' }, ['cognition']],
    [mds, { D0500I2: '1' }, ['self_harm', 'mood']],
    [first, { D0150I1: '1' }, ['self_harm', 'mood']],
    [care, { height: '170', weight: '53.4' }, ['nutrition']],
    [care, { height: '170', weight: '86.6' }, []],
    [mds, { K0200A: '70', K0200B: '120' }, ['nutrition']],
    [mds, { M0150: '1', J1800: '-', B0700: '0' }, ['pressure_ulcers']],
    [care, { coma: '0', decisions: '1', understood: '0', memory: '1' }, ['cognition']],
    [care, { anger: '2', fears: '1', crying: '-' }, ['mood']],
    [care, { anger: '2', crying: '-' }, []],
    [care, { walking: '4', earlier_ulcer: '1', weight_loss: '-' }, ['pressure_ulcers']],
    [mds, { D0150A2: '3', D0150B2: '3', D0150C2: '3', D0150D2: '1', D0150G1: '9' }, ['mood']],
    [care, { self_harm: '1', fall: '1' }, ['self_harm', 'mood', 'falls']],
  ])('case %#', (instrument, answers, ids) => expect(raised(instrument, answers).map(({ id }) => id)).toEqual(ids));

  it.each([{ D0150I1: '1', D0150I2: '0' }, { D0500I1: '1' }, { D0150I2: '2' }, { D0100: '0', D0150I1: '1' }])(
    'are urgent for %j, however rare, unfinished or contradicted',
    (answers) => expect(raised(mds, answers)[0]).toMatchObject({ id: 'self_harm', urgent: true }),
  );

  it('go by the true index where a stored BMI was rounded up to normal', () => {
    const answers = new Map(Object.entries({ height: '170', weight: '53.4' }));
    const stored = new Evaluation(care, answers, { bmi: { value: 18.5, band: 'normal' } });
    expect(flagsOf(stored)).toMatchObject([{ id: 'nutrition', scales: { bmi: 18.47 } }]);
  });

  it('name the answers behind a score', () => {
    expect(raised(care, { height: '170', weight: '50' })).toEqual([
      {
        id: 'nutrition',
        title: 'Nutrition',
        urgent: false,
        answers: { height: '170', weight: '50' },
        scales: { bmi: 17.3 },
      },
    ]);
  });
});
