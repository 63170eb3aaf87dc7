import fc from 'fast-check';
import { Conformance, validateResource } from '#fhir';
import { fromPatient, toPatient } from './resident.fhir.js';

const name = fc
  .string({ unit: fc.constantFrom(...'aÖ -"'), minLength: 1, maxLength: 6 })
  .filter((text) => text.trim() !== '');
const living = fc.record({
  firstname: name,
  lastname: name,
  nni: fc.constantFrom(null, 'N1', 'N2'),
  gender: fc.constantFrom(0, 1, 2, 9),
  birth_date: fc.constantFrom(null, '1940', '1940-02-29'),

  identifiers: fc.shuffledSubarray(['1', '2', '3'].map((value) => ({ system: 'urn:mrn', value }))),
});

const death = fc.constantFrom(
  { deceased: false, deceased_date: null },
  { deceased: true, deceased_date: null },
  { deceased: true, deceased_date: '2026-03' },
  { deceased: true, deceased_date: '2026-03-01' },
);
const details = fc.tuple(living, death).map((parts) => Object.assign({}, ...parts));

it('keeps a valid Patient that shows exactly the resident, and its other elements, through any changes', () => {
  const conformance = new Conformance();
  const holds = fc.property(fc.array(details, { minLength: 1, maxLength: 4 }), (versions) => {
    let patient = {
      resourceType: 'Patient',
      active: true,
      name: [{ text: 'Only text' }],
      identifier: [{ value: 'bare' }],
    };
    for (const resident of versions) {
      patient = toPatient(resident, patient, 'urn:nni');
      expect(fromPatient(patient, 'urn:nni')).toEqual({ ...resident });
      expect([validateResource(patient, conformance), patient.active, patient.identifier.at(-1)]).toEqual([
        [],
        true,
        { value: 'bare' },
      ]);
    }
  });
  fc.assert(holds, { seed: 3, numRuns: 200 });
});
