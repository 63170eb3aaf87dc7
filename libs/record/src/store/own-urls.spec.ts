import fc from 'fast-check';
import { patientIdIn } from './own-urls.js';

const address = { base: 'https://rai.example.org/fhir', port: 3000 };
const seeded = { seed: 1, numRuns: 200 };
const number = fc.stringMatching(/^[A-Za-z0-9.-]{1,20}$/);

it("never takes another server's number for a resident's", () => {
  const elsewhere = fc.constantFrom(
    'https://ehr.example.org/fhir',
    'https://rai.example.org.example.net/fhir',
    'https://rai.example.org@ehr.example.org/fhir',
    'https://rai.example.org:8443/fhir',
    'https://rai.example.org/other/fhir',
    'http://localhost:8080/fhir',
    'http://localhost/fhir',
  );
  fc.assert(
    fc.property(elsewhere, number, (base, id) => patientIdIn(`${base}/Patient/${id}`, address) === undefined),
    seeded,
  );
});

it('knows any id under its own names, and a UUID under any', () => {
  const own = fc.constantFrom(address.base, 'http://RAI.example.org/fhir', 'http://127.0.0.1:3000/fhir');
  const anywhere = fc.domain().map((host) => `https://${host}/r4`);
  const named = fc.oneof(fc.tuple(own, number), fc.tuple(anywhere, fc.uuid()));
  fc.assert(
    fc.property(named, fc.constantFrom('', '/_history/2'), ([base, id], version) => {
      expect(patientIdIn(`${base}/Patient/${id}${version}`, address)).toBe(id);
      expect(patientIdIn(`${base}/Practitioner/${id}${version}`, address)).toBeUndefined();
    }),
    seeded,
  );
});
