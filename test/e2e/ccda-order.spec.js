import {
  allergen,
  coded,
  concern,
  document,
  dose,
  id,
  organizer,
  pq,
  result,
  section,
  status,
} from '../support/ccda.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { fhirOf } from '../support/fhir.js';

const site = useDeployment();

function summary(mrn, day, { state, drug, potassium }) {
  const body = [
    section('11450-4', [concern(id('P') + coded('233604007'), state)]),
    section('48765-2', [concern(id('A') + allergen('code="7980" codeSystem="2.16.840.1.113883.6.88"'), state)]),
    section('10160-0', [dose(id('M') + status(drug))]),
    section('30954-2', [organizer(result('2823-3', pq(potassium, 'mmol/L')))]),
  ].join('');
  return Buffer.from(
    document(body, { ids: `<id root="2.999.2" extension="${mrn}"/>` })
      .replace('20260301', day)
      .replace('"D1"', `"D${day}"`),
  );
}

it.each(['in their order', 'the older one last'])("keeps the newer document's word, %s", async (order) => {
  const mrn = unique('M');
  const documents = [
    summary(mrn, '20260301', { state: 'active', drug: 'active', potassium: '6.8' }),
    summary(mrn, '20260601', { state: 'completed', drug: 'aborted', potassium: '4.1' }),
  ];
  for (const text of order === 'in their order' ? documents : documents.toReversed())
    await site.admin.must('POST', '/fhir/$convert-data?store=true', text);
  const all = (type) => fhirOf(site.admin).all(`${type}?patient.identifier=${mrn}`);
  const ended = { clinicalStatus: { coding: [{ code: expect.stringMatching(/^(resolved|inactive)$/) }] } };
  expect(
    await Promise.all(['Condition', 'AllergyIntolerance', 'MedicationStatement', 'Observation'].map(all)),
  ).toMatchObject([[ended], [ended], [{ status: 'stopped' }], [{ valueQuantity: { value: 4.1 } }]]);
});
