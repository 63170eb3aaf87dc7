import { readFileSync } from 'node:fs';
import { useDeployment } from '../support/deployment.js';
import { fhirOf, pathsIn, resourcesIn, statusesIn } from '../support/fhir.js';
import { rowsOf, testData, textOf } from './test-data.js';

const samples = rowsOf('ccda/index.tsv').map(([input, , expected]) => ({
  name: input.replace(/^input\/|\.ccda$/g, ''),
  xml: readFileSync(testData(`ccda/${input}`)),
  peer: JSON.parse(textOf(`ccda/${expected}`)),
}));

const site = useDeployment();
const convert = (xml, query = '') =>
  fhirOf(site.admin).must('POST', `$convert-data${query}`, xml, { 'content-type': 'application/xml' });
const store = (xml) => convert(xml, '?store=true');
const versionsIn = ({ entry }) => entry.map(({ response }) => response.location);

it.each(samples)('$name is valid R4, keeps its XML, and changes nothing when stored again', async ({ xml }) => {
  const bundle = await convert(xml);
  const verdict = await fhirOf(site.admin).call('POST', 'Bundle/$validate', bundle);
  expect([verdict.status, pathsIn(verdict)]).toEqual([200, []]);
  const { content } = resourcesIn(bundle).find(({ resourceType }) => resourceType === 'DocumentReference');
  expect(Buffer.from(content[0].attachment.data, 'base64').toString()).toBe(xml.toString().replace(/^\ufeff/, ''));

  const [first, second] = [await store(xml), await store(xml)];
  expect(new Set(versionsIn(first)).size).toBe(bundle.entry.length);
  expect(new Set(statusesIn(second))).toEqual(new Set([200]));
  expect(versionsIn(second)).toEqual(versionsIn(first));
});

it('leaves a replaced document superseded, even if it comes after its replacement', async () => {
  const letter = (id, more = '') =>
    Buffer.from(`<ClinicalDocument xmlns="urn:hl7-org:v3"><id root="2.999.1" extension="${id}"/>
      <recordTarget><patientRole><id root="2.999.2" extension="TEST-1"/></patientRole></recordTarget>${more}
    </ClinicalDocument>`);
  const relation =
    '<relatedDocument typeCode="RPLC"><parentDocument><id root="2.999.1" extension="old"/></parentDocument></relatedDocument>';
  await store(letter('new', relation));
  await store(letter('old'));
  await store(letter('new', relation));
  const found = await fhirOf(site.admin).all('DocumentReference?identifier=urn:oid:2.999.1|');
  expect(
    found
      .map(({ masterIdentifier, status, content }) => [
        masterIdentifier.value,
        status,
        content[0].attachment.contentType,
      ])
      .sort(),
  ).toEqual([
    ['new', 'current', 'application/xml'],
    ['old', 'superseded', 'application/xml'],
  ]);
});

const codeOf = (concept) => concept?.coding?.[0]?.code;
const instant = (time) => (time?.length > 10 ? new Date(time).toISOString() : time);
const timeOf = (resource, name) => instant(resource[`${name}DateTime`] ?? resource[`${name}Period`]?.start);
const valueOf = ({ valueQuantity: amount, valueCodeableConcept, valueString }) =>
  amount ? [amount.value, amount.unit === '1' ? '' : amount.unit] : [codeOf(valueCodeableConcept) ?? valueString];
const drugOf = ({ medicationCodeableConcept, medicationReference }, all) => [
  [
    codeOf(
      medicationCodeableConcept ?? all.find(({ id }) => medicationReference?.reference === `Medication/${id}`)?.code,
    ),
  ],
];

/** What each type says clinically, in a form that does not depend on how a converter arranges it. */
const FACTS = {
  Patient: ({ name, birthDate, gender, identifier = [] }) => [
    [name?.[0].family, ...(name?.[0].given ?? []), birthDate, gender],
    ...identifier.map(({ system, value }) => [system, value]),
  ],
  Condition: (one) => [[codeOf(one.code), timeOf(one, 'onset')]],
  AllergyIntolerance: (one) => [[codeOf(one.code ?? one.reaction?.[0].substance), timeOf(one, 'onset')]],
  MedicationStatement: drugOf,
  MedicationRequest: drugOf,
  // Of a vaccine's code and its translation, the peer keeps only the translation.
  Immunization: (one) => [[one.vaccineCode.coding.at(-1).code, timeOf(one, 'occurrence'), one.status]],
  Procedure: (one) => [[codeOf(one.code), timeOf(one, 'performed')]],
  Encounter: ({ period }) => [[instant(period?.start), instant(period?.end)]],
  DiagnosticReport: (one) => [[codeOf(one.code), timeOf(one, 'effective')]],
  Observation: (one) =>
    ['laboratory', 'vital-signs'].includes(codeOf(one.category?.[0])) && !one.hasMember
      ? (one.component ?? [one]).map((part) => [codeOf(part.code), ...valueOf(part), timeOf(one, 'effective')])
      : [],
};

function factsIn(bundle) {
  const all = resourcesIn(bundle);
  const facts = all.flatMap((one) =>
    (FACTS[one.resourceType]?.(one, all) ?? []).map((parts) =>
      [one.resourceType.replace(/^Medication.+/, 'Medication'), ...parts]
        .filter((part) => part || part === 0)
        .join(' '),
    ),
  );
  return new Set(facts.filter((fact) => fact.includes(' ') && !fact.includes('urn:rai-api:key')));
}

/** The peer's facts that we do not have. docs/mapper-ccda.md gives the reasons. */
const DIFFERENCES = {
  '170.314B2_Amb_CCD': ['Encounter 2012-08-15T14:00:51.000Z 2013-01-30T13:00:51.000Z'],
  'CCD-Parent-Document-Replace-C-CDAR2.1': ['Immunization 71181003', 'Procedure 71388002'],
  History_and_Physical: ['DiagnosticReport 43789009', 'Immunization 09 1998-12-15 completed'],
  Transfer_Summary: [
    'Immunization 141 1998-12-15 completed',
    'Immunization 09 1998-12-15 completed',
    'Procedure 103716009 2013-05-12',
  ],
};

it("agrees with the peer's clinical content, but for the known differences", async () => {
  const [differences, counts] = [{}, {}];
  const count = (fact, column) => (counts[fact.split(' ')[0]] ??= { peer: 0, agreed: 0, onlyOurs: 0 })[column]++;
  for (const { name, xml, peer } of samples) {
    const [ours, theirs] = [factsIn(await convert(xml)), factsIn(peer)];
    for (const fact of theirs) {
      count(fact, 'peer');
      if (ours.has(fact)) count(fact, 'agreed');
      else (differences[name] ??= []).push(fact);
    }
    for (const fact of ours) if (!theirs.has(fact)) count(fact, 'onlyOurs');
  }
  const lines = Object.entries(counts).map(
    ([type, { peer, agreed, onlyOurs }]) => `${type}: ${agreed} of the peer's ${peer}, and ${onlyOurs} that it lacks\n`,
  );
  process.stdout.write(lines.join(''));
  expect(differences).toEqual(DIFFERENCES);
});
