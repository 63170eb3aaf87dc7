import { readdirSync, readFileSync } from 'node:fs';
import { Client } from 'fhir-kit-client';
import { parse as parseLossless } from 'lossless-json';
import { useDeployment } from '../support/deployment.js';
import { bundleOf, fhirOf, observation, pathsIn, patient, post, referenceOf, resourcesIn } from '../support/fhir.js';
import { rai } from '../support/process.js';
import { parameterOf } from './plain-filter.js';
import { rowsOf, testData, textOf } from './test-data.js';

const filesIn = (folder) =>
  readdirSync(testData(folder))
    .sort()
    .map((name) => ({ name, text: textOf(`${folder}/${name}`) }));
const definitions = filesIn('us-core/definitions').map(({ text }) => JSON.parse(text));

describe('with the reference check relaxed', () => {
  const site = useDeployment({ RAI_FHIR_CHECK_REFERENCES: 'false' });

  /** Numbers are compared as text, by a parser that is not ours. */
  function comparable(text) {
    const { meta: { versionId: _version, lastUpdated: _time, ...meta } = {}, ...rest } = parseLossless(
      text,
      undefined,
      (number) => `number ${number}`,
    );
    return { ...rest, meta };
  }

  it.each([
    ['fhir-r4', 181, { 'Questionnaire-zika-virus-exposure-assessment.json': 'txt-2' }],
    ['us-core/examples', 92, {}],
  ])('every example in %s is stored and comes back equal', async (folder, count, refusals) => {
    const refused = {};
    for (const { name, text } of filesIn(folder)) {
      const path = referenceOf(JSON.parse(text));
      const { status, body } = await fhirOf(site.admin).call('PUT', path, Buffer.from(text));
      if (status >= 300) refused[name] = body.issue[0].details.text;
      else {
        const back = await fetch(`${site.url}/fhir/${path}`, {
          headers: { authorization: `Bearer ${site.admin.token}` },
        });
        expect(comparable(await back.text())).toEqual(comparable(text));
      }
    }
    expect(filesIn(folder)).toHaveLength(count);
    expect(refused).toEqual(
      Object.fromEntries(Object.entries(refusals).map(([name, rule]) => [name, expect.stringContaining(rule)])),
    );
  });

  it("$validate agrees with HL7's validator on every verdict", async () => {
    for (const [file, verdict] of rowsOf('invalid-fhir/verdicts.tsv')) {
      const bytes = readFileSync(testData(`invalid-fhir/${file}`));
      const [, type] = /"resourceType"\s*:\s*"(\w+)"/.exec(bytes);
      const body =
        type === 'Parameters'
          ? bytes
          : Buffer.from(
              `{"resourceType":"Parameters","parameter":[{"name":"resource","resource":${String(bytes).replace(/^\ufeff/, '')}}]}`,
            );
      const answer = await fhirOf(site.admin).call('POST', `${type}/$validate`, body);
      expect([file, pathsIn(answer).length > 0 ? 'invalid' : 'valid']).toEqual([file, verdict]);
    }
  });

  it('the US Core package loads, and its Patient profile is then enforced', async () => {
    const claiming = patient({
      meta: { profile: ['http://hl7.org/fhir/us/core/StructureDefinition/us-core-patient'] },
    });
    expect((await fhirOf(site.admin).post(claiming)).status).toBe(201);
    expect((await rai(['fhir', 'load-package', testData('us-core/definitions')], site.database.env)).code).toBe(0);
    expect(pathsIn(await fhirOf(site.admin).post(claiming))).toEqual(
      expect.arrayContaining(['Patient.identifier', 'Patient.gender']),
    );
  });
});

describe('on the Synthea and Inferno bundles', () => {
  const site = useDeployment();
  const loaded = new Map();

  /** Keeps each resource as it was sent, with the ids that the server answered in place of the placeholders. */
  async function load(text) {
    const { entry: answers } = await fhirOf(site.admin).must('POST', '', Buffer.from(text));
    const { entry: entries } = JSON.parse(text);
    const references = answers.map(({ response }) => response.location.replace(/\/_history.*/, ''));
    const placed = new Map(entries.map(({ fullUrl }, index) => [fullUrl, references[index]]));
    const byCondition = (condition) => {
      const [, type, system, value] = /^(\w+)\?identifier=(.*)\|(.*)$/.exec(condition) ?? [];
      const found =
        type &&
        [...loaded.values()].find(
          (one) =>
            one.resourceType === type && one.identifier?.some((held) => held.system === system && held.value === value),
        );
      return found && placed.set(condition, referenceOf(found)).get(condition);
    };
    entries.forEach(({ resource, request }, index) => {
      if (request.ifNoneExist && loaded.has(references[index])) return;
      const rewritten = JSON.parse(JSON.stringify(resource), (name, value) =>
        name === 'reference' && typeof value === 'string' ? (placed.get(value) ?? byCondition(value) ?? value) : value,
      );
      loaded.set(references[index], { ...rewritten, id: references[index].split('/')[1] });
    });
  }

  beforeAll(async () => {
    for (const { text } of filesIn('synthea/bundles')) await load(text);
    for (const { name, text } of filesIn('us-core/inferno')) {
      if (name.includes('group')) await fhirOf(site.admin).store(JSON.parse(text));
      else if (!name.includes('355')) await load(text);
      else {
        // This bundle has one Period with `stop` for `end`. It must be refused for that, and load once it is corrected.
        expect(pathsIn(await fhirOf(site.admin).call('POST', '', Buffer.from(text)))).toEqual([
          expect.stringMatching(/effectivePeriod\.stop$/),
        ]);
        await load(text.replace('"stop"', '"end"'));
      }
    }
  });

  const isRequired = ({ extension = [] }) =>
    extension.some(({ url, valueCode }) => url.endsWith('-expectation') && ['SHALL', 'SHOULD'].includes(valueCode));
  const searches = definitions
    .find(({ resourceType }) => resourceType === 'CapabilityStatement')
    .rest[0].resource.flatMap(({ type, searchParam = [], extension = [] }) => {
      const combinations = extension.filter((one) => one.url.endsWith('-combination') && isRequired(one));
      const names = [
        ...searchParam.filter(isRequired).map(({ name }) => [name]),
        ...combinations.map((one) =>
          one.extension.filter(({ url }) => url === 'required').map(({ valueString }) => valueString),
        ),
      ];
      const definitionOf = (name) =>
        definitions.find(({ url }) => url === searchParam.find((parameter) => parameter.name === name).definition);
      return names.map((codes) => ({ type, codes, parameters: codes.map((code) => parameterOf(definitionOf(code))) }));
    });

  it('every SHALL and SHOULD search of US Core 6.1.0 returns exactly what a plain filter gives', async () => {
    const [noData, counts] = [[], { queries: 0, matches: 0 }];
    for (const { type, codes, parameters } of searches) {
      const all = [...loaded.values()].filter(({ resourceType }) => resourceType === type);
      const suggesting = all.filter((resource) => parameters.every(({ probe }) => probe(resource, 0)));
      if (suggesting.length === 0) noData.push(`${type}?${codes.join('&')}`);
      for (let turn = 0; turn < Math.min(15, suggesting.length * 5); turn++) {
        const probes = parameters.map(({ probe }) => probe(suggesting[(turn * 7919) % suggesting.length], turn));
        const search = `${type}?${new URLSearchParams(probes.map(({ query }) => query))}&_count=1000&_elements=id`;
        const expected = all.filter((resource) => probes.every(({ matches }) => matches(resource))).map(({ id }) => id);
        expect([search, (await fhirOf(site.admin).ids(search)).sort()]).toEqual([search, expected.sort()]);
        counts.queries++;
        counts.matches += expected.length;
      }
    }
    process.stdout.write(
      `${loaded.size} resources, ${searches.length} searches, ${JSON.stringify(counts)}; no data for ${noData.join(', ') || 'none'}\n`,
    );
    expect(counts.matches).toBeGreaterThan(counts.queries);
    for (const search of noData)
      expect((await fhirOf(site.admin).get(search.replace(/(?=&|$)/g, '=2020'))).status).toBe(200);
  });

  it('_revinclude=Provenance:target gives exactly the Provenances of the matches', async () => {
    const targeted = [...loaded.values()].filter(
      ({ resourceType, target }) =>
        resourceType === 'Provenance' && target.some(({ reference }) => reference === 'Patient/85'),
    );
    expect(targeted).not.toEqual([]);
    expect((await fhirOf(site.admin).ids('Patient?_id=85&_revinclude=Provenance:target', 'include')).sort()).toEqual(
      targeted.map(({ id }) => id).sort(),
    );
  });

  it('an unchanged fhir-kit-client creates, searches, pages and sends a transaction', async () => {
    const client = new Client({ baseUrl: `${site.url}/fhir`, bearerToken: site.admin.token });
    const { id } = await client.create({ resourceType: 'Patient', body: patient() });
    await client.transaction({
      body: bundleOf('transaction', Array(5).fill(post(observation({ subject: { reference: `Patient/${id}` } })))),
    });
    const sizes = [];
    for (
      let bundle = await client.search({ resourceType: 'Observation', searchParams: { patient: id, _count: 2 } });
      bundle;
      bundle = await client.nextPage({ bundle })
    ) {
      sizes.push(resourcesIn(bundle).length);
    }
    expect(sizes).toEqual([2, 2, 1]);
  });
});
