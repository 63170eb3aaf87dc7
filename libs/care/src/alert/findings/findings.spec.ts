import fc from 'fast-check';
import { type JsonObject, parseFhirJson } from '#fhir';
import type { Alert } from '../alert.entity.js';
import type { Sighting } from './finding.js';
import { matchFindings } from '../matching.js';
import { findingsIn } from './resource-findings.js';
import { levelOf } from './self-harm.js';

const coded = (code: string, display?: string) => ({ coding: [{ code, display }] });
const found = (resource: object) => findingsIn(parseFhirJson(JSON.stringify(resource)) as JsonObject);
const observation = (fields: object) => ({
  resourceType: 'Observation',
  status: 'final',
  code: coded('2823-3'),
  ...fields,
});
const levelsIn = (resource: object) => found(resource).map(({ grade }) => grade?.level);

it.each([
  ...['HH', 'LL', 'AA', 'hh', 'CH', 'CRIT', 'C', 'PH', 'PL', '>>', '<<'].map((code) => [coded(code), 1] as const),
  ...['Critical low', 'PANIC'].map((text) => [{ text }, 1] as const),
  ...['H', 'L', 'A', 'N', 'HU', '>', '<', 'AC', 'CAR', 'POS'].map((code) => [coded(code), 0] as const),
  ...['Not critical', 'non-critical high', 'Criteria met'].map((text) => [{ text }, 0] as const),
])('finds in the interpretation %j %i critical results, wherever the result is', (mark, count) => {
  const result = { interpretation: [coded('H'), mark] };
  const contained = { resourceType: 'DiagnosticReport', contained: [observation(result)] };
  const holders = [observation(result), observation({ component: [{ code: coded('8480-6'), ...result }] }), contained];
  expect(holders.map((one) => found(one).length)).toEqual([count, count, count]);
  expect(found(observation({ ...result, status: 'cancelled' }))).toEqual([]);
});

it('keeps the comparator of a titre', () => {
  const valueRatio = { numerator: { comparator: '>', value: 1 }, denominator: { value: 640 } };
  const [finding] = found(observation({ code: { text: 'Titre' }, valueRatio, interpretation: [coded('AA')] }));
  expect(finding?.detail).toBe('Titre: >1:640, critical');
});

// The codes are those of LOINC's answer lists for the PHQ-9 and for MDS 3.0 section D.
it.each([
  ['44260-8', ['LA6568-5', 'LA6569-3', 'LA6570-1', 'LA6571-9']],
  ['54653-1', ['LA10997-7', 'LA10998-5', 'LA10999-3', 'LA11000-9']],
  ['54674-7', ['0', '1', '2', '3']],
  ['54652-3', ['LA32-8', 'LA33-6']],
  ['54673-9', ['373067005', '373066001']],
])('grades each answer to %s, in an Observation, a component and a response', (question, answers) => {
  for (const [level, code] of answers.entries()) {
    const part = { code: coded(question), valueCodeableConcept: coded(code) };
    const item = [{ linkId: 'group', item: [{ linkId: `/${question}`, answer: [{ valueCoding: { code } }] }] }];
    for (const one of [
      observation(part),
      observation({ component: [part] }),
      { resourceType: 'QuestionnaireResponse', item },
    ])
      expect(levelsIn(one)).toEqual(level === 0 ? [] : [level]);
  }
});

it.each([
  [{ valueInteger: 2 }, [2]],
  [{ valueQuantity: { value: 3, unit: '{score}' } }, [3]],
  [{ valueBoolean: true }, [1]],
  [{ valueString: 'More than half the days' }, [2]],
  [{ valueCodeableConcept: coded('1', 'Not at all') }, []],
  [{ valueCodeableConcept: coded('LA10996-9') }, []],
  [{ valueInteger: 9 }, []],
  [{ valueBoolean: false }, []],
  [{ valueString: '-' }, []],
  [{}, []],
  [{ valueString: 'Sometimes' }, [1]],
  [{ valueCodeableConcept: coded('SD', 'Varios días') }, [1]],
  [{ valueCodeableConcept: coded('0', 'En absoluto') }, []],
  [{ valueCodeableConcept: coded('260385009') }, []],
  [{ valueCodeableConcept: coded('asked-declined') }, []],
  [{ valueString: 'Denies' }, []],
  [{ valueString: 'Refused' }, []],
])('reads %j as the levels %j', (value, levels) => {
  expect(levelsIn(observation({ code: coded('44260-8'), ...value }))).toEqual(levels);
});

const said = (valueString: string) => found(observation({ code: coded('44260-8'), valueString }));
const DENIALS = [
  'No',
  'no.',
  ' Not  at all ',
  'Never',
  'None',
  'Never or 1 day',
  '0 - Not at all',
  'No response',
  'Denies',
  'Denies suicidal ideation',
  'Patient refused',
  'Unable to answer',
  'Negative',
  'Ei',
  'Nunca',
];

it.each(DENIALS)('takes %j for a denial only if it is the whole answer', (denial) => {
  expect(said(denial)).toEqual([]);
  const rest = fc.tuple(fc.constantFrom(' ', ', ', '. ', '\n', ' ('), fc.stringMatching(/^but [a-z ]{1,20}\)?$/));
  fc.assert(
    fc.property(rest, (parts) => said(denial + parts.join('')).length === 1),
    { seed: 1 },
  );
});

it.each([
  'Not every day, but often',
  'Never told anyone',
  'No reason to live',
  'Unable to stop thinking of it',
  'Non-stop',
])('quotes %j, and gives it no frequency', (text) => {
  expect(said(text)).toMatchObject([{ detail: expect.stringContaining(`"${text}"`), isVague: true }]);
});

it('raises an alert for exactly those versions of a result that are graver than all before', () => {
  const versions = fc.array(fc.tuple(fc.integer({ min: 6, max: 12 }), fc.boolean()), { maxLength: 12 });
  const property = fc.property(versions, (steps) => {
    let alerts: Alert[] = [];
    let highest = 0;
    for (const [value, isAcknowledged] of steps) {
      const findings = found(observation({ valueQuantity: { value }, interpretation: [coded('HH')] }));
      const sighting: Sighting = {
        resident_id: 'r',
        reference: 'Observation/o',
        findings,
        lapse: 'changed',
        isHistory: false,
      };
      const matches = matchFindings(alerts, [sighting], () => true);
      expect(matches.length - alerts.length).toBe(Number(value > highest));
      highest = Math.max(highest, value);
      alerts = matches.map((match) => ({ ...match, status: isAcknowledged ? 'acknowledged' : match.status }) as Alert);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it.each([
  ['N', 'Nearly every day', 3],
  ['LA6571-9', 'Not at all', 3],
  ['N', 'No', 0],
])('takes the graver of the code %s and the label %j', (code, display, level) => {
  expect(levelOf({ valueCoding: { code, display } })).toBe(level);
});
