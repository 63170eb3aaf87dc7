import { readFileSync } from 'node:fs';
import { useDeployment } from '../support/deployment.js';
import { fhirOf, statusesIn } from '../support/fhir.js';
import { rowsOf, testData, textOf } from './test-data.js';

const site = useDeployment();
const read = (path) => readFileSync(testData(path));
const jsonAt = (path) => JSON.parse(textOf(path));
const samples = rowsOf('hl7v2/index.tsv').map(([input, , expected]) => ({
  name: input.slice(6, -4),
  data: read(`hl7v2/${input}`),
  expected: expected?.endsWith('.json') && expected,
}));
const convert = (data, query = '') => site.admin.must('POST', `/fhir/$convert-data${query}`, data);

it.each(samples)('$name is valid R4, and storing it again changes nothing', async ({ data }) => {
  const outcome = await fhirOf(site.admin).must('POST', 'Bundle/$validate', await convert(data));
  expect(outcome.issue.filter(({ severity }) => severity === 'error')).toEqual([]);
  const [first, second] = [await convert(data, '?store=true'), await convert(data, '?store=true')];
  expect(statusesIn(second)).not.toContain(201);
  expect(second.entry.map(({ response }) => response.location)).toEqual(
    first.entry.map(({ response }) => response.location),
  );
});

it('storing them all once more, after each other, makes no new resource', async () => {
  for (const { data } of samples) expect(statusesIn(await convert(data, '?store=true'))).not.toContain(201);
});

const codes = (concept) => concept?.coding?.flatMap(({ code }) => code ?? []).slice(0, 1) ?? [];
const moment = (time) => time && (time.length > 10 ? new Date(time).toISOString() : time);
const amount = ({ value, code, unit = code ?? '', comparator = '' } = {}) =>
  value !== undefined && `${comparator}${value} ${unit}`;
const valuesOf = (one) => [
  amount(one.valueQuantity),
  one.valueString,
  ...codes(one.valueCodeableConcept),
  moment(one.valueDateTime),
];

/** The clinical facts of each type, by kind. */
const FACTS = {
  Patient: ({ identifier = [], name = [], birthDate, gender, deceasedDateTime }) => ({
    identifiers: identifier.map(({ value }) => value),
    patient: [...name.flatMap(({ family, given = [] }) => [family, ...given]), birthDate, gender],
    times: [moment(deceasedDateTime)],
  }),
  Encounter: ({ identifier = [], period = {}, ...rest }) => ({
    identifiers: identifier.map(({ value }) => value),
    codes: [rest.class?.code],
    times: [moment(period.start), moment(period.end)],
  }),
  Observation: (one) => ({
    codes: codes(one.code),
    values: [one, ...(one.component ?? [])].flatMap(valuesOf).map((value) => value && `${codes(one.code)}=${value}`),
    times: [moment(one.effectiveDateTime)],
  }),
  DiagnosticReport: ({ code, effectiveDateTime, issued }) => ({
    codes: codes(code),
    times: [effectiveDateTime, issued].map(moment),
  }),
  ServiceRequest: ({ code, identifier = [], requisition = {} }) => ({
    codes: codes(code),
    identifiers: [...identifier, requisition].map(({ value }) => value),
  }),
  Condition: ({ code, onsetDateTime }) => ({ codes: codes(code), times: [moment(onsetDateTime)] }),
  AllergyIntolerance: ({ code }) => ({ codes: codes(code) }),
  Specimen: ({ type }) => ({ codes: codes(type) }),
};

function factsIn({ entry }) {
  const facts = entry.flatMap(({ resource }) =>
    Object.entries(FACTS[resource.resourceType]?.(resource) ?? {}).flatMap(([kind, values]) =>
      values
        .filter((value) => value && String(value).trim())
        .map((value) => `${kind} ${resource.resourceType} ${String(value).trim()}`),
    ),
  );
  return new Set(facts);
}

/** What the peer has and we do not, by why. */
const DIFFERENCES = {
  'from segments that we report as not mapped': [
    /^(codes|values) Observation (autopsy|coroner|death-certificate|injury-incident)|^times Observation 2014-03-17$/,
    /^codes Condition I21$|^identifiers ServiceRequest 123-\d$/,
    /^identifiers Patient (DB\d+|M[BI]-12345|MCN-008|Medicare-12345|PNM1234|1516|55121|G-SSN-12)$/,
    /^patient Patient (Jack|LUCY|RADIANT|123121234A)$/,
    /^identifiers Encounter 50(011|02)$|^codes Encounter PRENC$/,
  ],
  'from components and fields that we leave out': [/^patient Patient Addsm$|^identifiers ServiceRequest [PF]AI-8/],
  'expected times that the peer gives as actual ones': [/^times Encounter 2015-02-/],
  "reports that the peer makes of an order's attachments": [/^codes DiagnosticReport (1063-7|[34]DH)/],
  'one diagnosis that is sent twice with different onsets': [/^times Condition 2020-05-01/],
};

it("has the peer's clinical facts, but for the known differences", async () => {
  const [counts, missing] = [{}, {}];
  for (const { data, expected } of samples.filter((sample) => sample.expected)) {
    const ours = factsIn(await convert(data));
    for (const fact of factsIn(jsonAt(`hl7v2/${expected}`))) {
      const count = (counts[fact.split(' ')[0]] ??= [0, 0]);
      count[1]++;
      if (ours.has(fact)) count[0]++;
      else {
        const why =
          Object.keys(DIFFERENCES).find((name) => DIFFERENCES[name].some((pattern) => pattern.test(fact))) ?? fact;
        missing[why] = (missing[why] ?? 0) + 1;
      }
    }
  }
  process.stdout.write(`HL7 v2, agreeing of the peer's: ${JSON.stringify(counts)}\n`);
  expect(Object.keys(DIFFERENCES).map((why) => missing[why])).toEqual([217, 24, 9, 11, 1]);
  expect(Object.keys(missing).sort()).toEqual(Object.keys(DIFFERENCES).sort());
});

describe("the Data Mapper's own examples work unchanged", () => {
  const reference = String(read('../reference/data-mapper.txt'));
  const example = read('json/input/ExamplePatient.json');
  const run = async (name, text, type) => {
    await site.admin.must('POST', `/fhir/templates/${name}?type=${type}`, Buffer.from(text), {
      'content-type': 'application/json',
    });
    return convert(example, `?template=${name}`);
  };

  it("in JSON, with the peer's id", async () => {
    const { telecom, deceasedDateTime, ...expected } = jsonAt('json/expected/ExamplePatient-expected.json');
    expect(
      await run('ExamplePatient', /The example of the template\n([^]*?)\nFilters\n/.exec(reference)[1], 'json'),
    ).toEqual(expected);
  });

  it('in HTML', async () => {
    const page = await run('ADT_X10', /<html>[^]*<\/html>/.exec(reference)[0], 'html');
    for (const part of ['Patient ID 12434', 'Family: Smith', '"value": "1234-5678"', '"value": "1234-5679"'])
      expect(page).toContain(part);
  });
});
