import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cloneFhirJson, Conformance, FhirJsonError, parseFhirJson, readPackage, validateResource } from '#fhir';
import { rowsOf, testData, textOf } from './test-data.js';

const builtIn = new Conformance();
const usCore = new Conformance((await readPackage(testData('us-core/definitions'))).resources);
const SETUPS = { 'built in': builtIn, 'with US Core': usCore };

/** Files that break a rule in fact, as [file, part of the message]. */
const BROKEN = [
  // The narrative is an empty <pre>.
  ['Questionnaire-zika-virus-exposure-assessment.json', 'txt-2'],
  // "stop" stands for "end".
  ['uscore_bundle_patient_355.json', 'Period has no element "stop"'],
];
const BROKEN_UNDER_US_CORE = [
  // The ethnicity extension has a value, where 6.1.0 asks for nested extensions.
  ['Observation-example-genetics-brcapat.json', 'us-core-ethnicity'],
  // Made-up NPIs, without a check digit.
  ['0-practitionerInformation1625911868739.json', 'us-core-17'],
  // Smoking status has the category "survey", where 6.1.0 asks for "social-history".
  ...readdirSync(testData('synthea/bundles'))
    .filter((file) => !file.startsWith('0-'))
    .map((file) => [file, 'Observation.category:SocialHistory is required']),
];

function samplesIn(folder) {
  return readdirSync(testData(folder), { recursive: true })
    .filter((file) => /\.(nd)?json$/.test(file))
    .flatMap((file) => {
      const text = textOf(join(folder, file));
      const texts = file.endsWith('.ndjson') ? text.split('\n').filter(Boolean) : [text];
      return texts.map((json) => ({ file: basename(file), resource: parseFhirJson(json) }));
    });
}

const unbundled = (samples) =>
  samples.flatMap(({ resource }) => resource.entry?.flatMap((entry) => entry.resource ?? []) ?? resource);

const errorsOf = (...parameters) => validateResource(...parameters).filter(({ severity }) => severity === 'error');

const report = (line) => process.stderr.write(`${line}\n`);

describe("the verdicts of HL7's validator", () => {
  function verdictOn(file) {
    try {
      const resource = parseFhirJson(textOf(`invalid-fhir/${file}`));
      return errorsOf(resource, builtIn).length > 0 ? 'invalid' : 'valid';
    } catch (error) {
      if (error instanceof FhirJsonError) return 'invalid';
      throw error;
    }
  }

  it.each(rowsOf('invalid-fhir/verdicts.tsv').map((row) => row.slice(0, 2)))('%s is %s', (file, verdict) => {
    expect(verdictOn(file)).toBe(verdict);
  });
});

describe.each(Object.entries(SETUPS))('published samples, %s', (setup, conformance) => {
  const listed = conformance === usCore ? [...BROKEN, ...BROKEN_UNDER_US_CORE] : BROKEN;

  it.each(['fhir-r4', 'us-core/examples', 'us-core/inferno', 'synthea'])('%s has only the listed errors', (folder) => {
    const samples = samplesIn(folder);
    const found = new Set();
    for (const { file, resource } of samples) {
      // Entries are also checked one by one, since the errors of a whole Bundle stop at 100.
      for (const part of [resource, ...unbundled([{ resource }])]) {
        for (const { path, message } of errorsOf(part, conformance)) {
          const known = listed.find(([name, rule]) => name === file && message.includes(rule));
          found.add(known ?? `${file} ${path} ${message}`);
        }
      }
    }
    expect(found).toEqual(new Set(listed.filter(([name]) => samples.some(({ file }) => file === name))));
    const resources = unbundled(samples);
    const refused = resources.filter((resource) => errorsOf(resource, conformance).length > 0);
    report(`${folder}, ${setup}: ${refused.length} of ${resources.length} resources refused`);
  });

  it('are validated faster than an import needs', () => {
    const all = unbundled(samplesIn('synthea'));
    const observations = all.filter(({ resourceType }) => resourceType === 'Observation');
    for (const [name, resources] of Object.entries({ resource: all, Observation: observations })) {
      const rounds = Array.from({ length: 5 }, () => {
        const start = performance.now();
        for (const resource of resources) validateResource(resource, conformance);
        return ((performance.now() - start) * 1000) / resources.length;
      });
      const median = rounds.sort((a, b) => a - b)[2];
      report(`Synthea, ${setup}: ${median.toFixed(0)} µs per ${name}`);
      expect(median).toBeLessThan(1e6 / 3000);
    }
  });
});

describe('the built-in profiles', () => {
  const REPLACEMENTS = [
    ['status', 'registered'],
    ['status', 'cancelled'],
    ['subject', { reference: 'Group/1' }],
    ['category', [{ text: 'other' }]],
    ['effectiveDateTime', '2024-05'],
    ['valueQuantity', { value: 1, system: 'http://example.org/units', code: 'g' }],
    ['dataAbsentReason', { text: 'lost' }],
    ...['Device', 'Patient', 'PractitionerRole', 'CareTeam'].flatMap((type) => [
      ['requester', { reference: `${type}/1` }],
      ['performer', [{ reference: `${type}/1` }]],
      ['participant', [{ role: [{ text: 'nurse' }], member: { reference: `${type}/1` } }]],
    ]),
  ];

  /** Copies with one element, at any depth, removed or doubled. */
  function* altered(value) {
    if (Array.isArray(value)) {
      yield [...value, value[0]];
      for (const first of altered(value[0])) yield [first, ...value.slice(1)];
    } else if (value?.constructor?.name === 'Object') {
      for (const key of Object.keys(value)) {
        const { [key]: child, ...rest } = value;
        yield rest;
        for (const changed of altered(child)) yield { ...rest, [key]: changed };
      }
    }
  }

  const examples = unbundled(samplesIn('us-core/examples'));
  const inferno = unbundled(samplesIn('us-core/inferno'));
  const profiles = ['DiagnosticReport', 'Observation', 'ServiceRequest', 'CareTeam'].flatMap((type) =>
    builtIn.profilesOf(type).map((url) => [url, type]),
  );

  it.each(profiles)('agree with the official %s', (url, type) => {
    const claimants = inferno.filter(({ meta }) => meta?.profile?.includes(url)).slice(0, 10);
    const mutants = [...examples, ...claimants]
      .filter(({ resourceType }) => resourceType === type)
      .map((example) => ({ ...cloneFhirJson(example), meta: undefined }))
      .flatMap((example) => [
        example,
        ...altered(example),
        ...REPLACEMENTS.map(([key, value]) => ({ ...example, [key]: value })),
      ])
      .filter((mutant) => errorsOf(mutant, builtIn).length === 0);
    const pathsOf = (mutant, conformance) =>
      [...new Set(errorsOf(mutant, conformance, { profiles: [url] }).map(({ path }) => path))].sort();
    for (const mutant of mutants)
      expect([mutant.id, pathsOf(mutant, builtIn)]).toEqual([mutant.id, pathsOf(mutant, usCore)]);
    const refused = mutants.filter((mutant) => pathsOf(mutant, usCore).length > 0).length;
    expect(refused).toBeGreaterThan(0);
    expect(refused).toBeLessThan(mutants.length);
    report(`${basename(url)}: ${mutants.length} variants agree, ${refused} of them refused`);
  });
});
