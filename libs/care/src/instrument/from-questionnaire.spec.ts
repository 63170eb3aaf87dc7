import { Conformance } from '#fhir';
import { Evaluation } from '../assessment/form/evaluation.js';
import { Instrument } from './instrument.js';
import * as upload from './upload.js';

const definitionIn = (body) => upload.definitionIn(body, new Conformance());
const form = (...item) => ({ resourceType: 'Questionnaire', id: '9.Form', status: 'active', item });
const GATES = [
  { linkId: '1.1', type: 'boolean' },
  { linkId: '/age', type: 'integer' },
  {
    linkId: 'diet',
    type: 'choice',
    repeats: true,
    answerOption: [{ valueString: 'No salt' }, { valueString: 'Soft' }],
  },
];
const yes = { question: '1.1', operator: '=', answerBoolean: true };
const old = { question: '/age', operator: '>=', answerInteger: 65 };

function faultsOf(questionnaire) {
  try {
    return definitionIn(questionnaire) && [];
  } catch (error) {
    return error.details.errors.map(({ field }) => field);
  }
}

describe('a Questionnaire', () => {
  it.each([
    ['=', [yes], 'all', [{ 1.1: '1' }], [{ 1.1: '0' }, { 1.1: '-' }, {}]],
    ['!=', [{ ...yes, operator: '!=' }], 'all', [{ 1.1: '0' }, {}], [{ 1.1: '1' }]],
    ['>=', [old], 'all', [{ '/age': '65' }], [{ '/age': '64' }, {}]],
    ['exists', [{ ...yes, operator: 'exists' }], 'all', [{ 1.1: '0' }], [{}, { 1.1: '^' }]],
    ['not exists', [{ ...yes, operator: 'exists', answerBoolean: false }], 'all', [{}], [{ 1.1: '0' }]],
    [
      'one of several',
      [{ question: 'diet', operator: '=', answerString: 'Soft' }],
      'all',
      [{ diet: '1 2' }],
      [{ diet: '1' }],
    ],
    ['all', [yes, old], 'all', [{ 1.1: '1', '/age': '70' }], [{ 1.1: '1', '/age': '7' }, { '/age': '70' }]],
    ['any', [yes, old], 'any', [{ 1.1: '1' }, { 1.1: '0', '/age': '70' }], [{ 1.1: '0', '/age': '7' }]],
  ])('enables a group and its questions as R4 defines %s', (_, enableWhen, enableBehavior, enabled, disabled) => {
    const inner = [{ linkId: 'why', type: 'string', required: true }];
    const instrument = new Instrument(
      definitionIn(form(...GATES, { linkId: 'g', type: 'group', enableWhen, enableBehavior, item: inner })),
      1,
    );
    const isAsked = (answers) => new Evaluation(instrument, new Map(Object.entries(answers))).missing.includes('why');
    expect([enabled.every(isAsked), disabled.some(isAsked)]).toEqual([true, false]);
  });

  it('keeps options that are digits as their codes, and binds none that it numbered without a recode', () => {
    const choice = (linkId, ...options) => ({
      linkId,
      type: 'choice',
      answerOption: options.map((valueString) => ({ valueString })),
    });
    const bound = (worst, recode) => ({
      questionnaire: form(choice('often', '0', '1', '2'), choice('worst', ...worst)),
      scales: [{ scale: 'pain', inputs: { frequency: 'often', intensity: 'worst' }, recode }],
    });
    const instrument = new Instrument(definitionIn(bound(['0', '1', '2', '3'])), 1);
    expect(instrument.items.get('worst').codes.map(({ code }) => code)).toEqual(['0', '1', '2', '3']);
    expect(faultsOf(bound(['None', 'Mild']))).toEqual(['scales[0].recode.intensity']);
    expect(faultsOf(bound(['None', 'Mild'], { intensity: { 1: '0', 2: '1' } }))).toEqual([]);
  });

  it('gets an id from its own, and answers from a contained ValueSet', () => {
    const include = [{ system: 'urn:example:a', concept: [{ code: 'n', display: 'Never' }] }];
    const contained = [{ resourceType: 'ValueSet', id: 'a', status: 'active', compose: { include } }];
    expect(definitionIn({ ...form({ linkId: 'q', type: 'choice', answerValueSet: '#a' }), contained })).toMatchObject({
      id: 'q-9-form',
      sections: [{ items: [{ codes: [{ system: 'urn:example:a', code: 'n', label: 'Never' }], optional: true }] }],
    });
  });

  it.each([
    [{ type: 'attachment' }, '.type'],
    [{ type: 'quantity' }, ''],
    [{ type: 'string', repeats: true }, '.repeats'],
    [{ type: 'choice', answerValueSet: 'http://loinc.org/vs/LL358-3' }, '.answerValueSet'],
    [{ type: 'string', enableWhen: [yes] }, '.enableWhen[0].question'],
    [{ type: 'nonsense' }, '.type'],
  ])('is refused for %j, at its place', (item, place) => {
    expect(faultsOf(form({ linkId: 'q', ...item }))).toEqual([`Questionnaire.item[0]${place}`]);
  });
});
