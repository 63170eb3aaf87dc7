import { mkdirSync, writeFileSync } from 'node:fs';
import { statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { residentBody, unique } from '../support/factories.js';
import { fhirOf, mrn, observation, pathsIn, patient, referenceOf, to } from '../support/fhir.js';
import { rai } from '../support/process.js';

const FINNISH = 'urn:oid:1.2.246.21';
const site = useDeployment({ RAI_NNI_SYSTEM: FINNISH });
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const isValid = async (api, resource) =>
  pathsIn(await api.call('POST', `${resource.resourceType}/$validate`, resource)).length === 0;

describe('a resident and its Patient', () => {
  it('have one current nni, written alike', async () => {
    const sent = (...identifiers) =>
      fhir.post(patient({ identifier: identifiers.map((one) => ({ system: FINNISH, ...one })) }));
    const [first, second] = ['040594V9030', '050594U903M'];
    const refused = [await sent({ value: first }, { value: second }), await sent({ value: first.toLowerCase() })];
    expect(refused.map(pathsIn)).toEqual([['Patient.identifier'], ['Patient.identifier']]);
    expect((await sent({ value: second, use: 'old' }, { value: first })).status).toBe(201);
  });

  it('are one record, whichever face made it', async () => {
    const { id } = await site.make.resident({
      firstname: 'Testi Toinen',
      lastname: 'Esimerkki',
      nni: '010594Y9032',
      gender: 1,
      birth_date: '1994-05-01',
      identifiers: [mrn('T-1')],
    });
    const twin = await fhir.read(`Patient/${id}`);
    expect(twin).toMatchObject({
      name: [{ family: 'Esimerkki', given: ['Testi', 'Toinen'] }],
      identifier: [
        { system: FINNISH, value: '010594Y9032', use: 'official', type: { coding: [{ code: 'NNFIN' }] } },
        mrn('T-1'),
      ],
      gender: 'male',
      birthDate: '1994-05-01',
    });
    expect([await isValid(fhir, twin), await fhir.ids(`Patient?identifier=${FINNISH}|010594Y9032`)]).toEqual([
      true,
      [id],
    ]);

    const made = await fhir.create({
      resourceType: 'Patient',
      gender: 'other',
      birthDate: '1931-07',
      deceasedDateTime: '2020',
    });
    const resident = await site.admin.read(`/v2/resident/${made.id}`);
    expect(resident).toMatchObject({
      firstname: null,
      lastname: null,
      gender: 9,
      birth_date: '1931-07',
      deceased: true,
    });
    expect((await site.admin.put(`/v2/resident/${made.id}`, resident)).body.version).toBe(1);
  });

  it('keeps what /v2 does not show through a /v2 update, and the two versions in step', async () => {
    const hidden = {
      telecom: [{ system: 'phone', value: '555-0100' }],
      deceasedDateTime: '2020-01-01',
      gender: 'female',
    };
    const [maiden, typed, bare] = [
      { use: 'maiden', family: 'Before' },
      { ...mrn(), type: { text: 'MRN' } },
      { value: 'no system' },
    ];
    const made = await fhir.create(
      patient({
        ...hidden,
        name: [maiden, { use: 'official', family: 'Old', given: ['Mary Ann', 'B'], prefix: ['Dr'], text: 'Dr Old' }],
        identifier: [typed, bare],
      }),
    );
    const added = mrn();
    await site.admin.must('PUT', `/v2/resident/${made.id}`, {
      lastname: 'New',
      identifiers: [mrn(typed.value), added],
    });
    const twin = await fhir.read(referenceOf(made));
    expect(twin).toMatchObject({ ...hidden, identifier: [typed, added, bare], meta: { versionId: '2' } });
    expect(twin.name).toEqual([maiden, { use: 'official', family: 'New', given: ['Mary Ann', 'B'], prefix: ['Dr'] }]);

    await fhir.store({ ...twin, name: [{ family: 'Third' }] });
    expect(await site.admin.must('POST', '/v2/resident/_search', { lastname: 'third' })).toMatchObject([
      { id: made.id, version: 3 },
    ]);
  });

  it('loses no change when both faces write at once', async () => {
    const { id } = await site.make.resident();
    const patch = (path, value) => fhir.patch(`Patient/${id}`, [{ op: 'add', path, value }]);
    await Promise.all([
      patch('/active', true),
      site.admin.put(`/v2/resident/${id}`, { gender: 2 }),
      patch('/birthDate', '1950'),
      site.admin.put(`/v2/resident/${id}`, { deceased: true }),
    ]);
    expect(await fhir.read(`Patient/${id}`)).toMatchObject({
      active: true,
      gender: 'female',
      birthDate: '1950',
      deceasedBoolean: true,
      meta: { versionId: '5' },
    });
    expect(await site.admin.read(`/v2/resident/${id}`)).toMatchObject({
      gender: 2,
      birth_date: '1950',
      deceased: true,
      version: 5,
    });
  });

  it('has the same rules on both faces', async () => {
    const withNni = (value) => patient({ identifier: [{ system: FINNISH, value }] });
    expect(pathsIn(await fhir.post(withNni('131052-308U')))).toEqual(['Patient.identifier']);
    expect(pathsIn(await fhir.post(patient({ birthDate: '2999' })))).toEqual(['Patient.birthDate']);
    const racing = await times(6, (n) =>
      n % 2 ? fhir.post(withNni('020594X903P')) : site.admin.post('/v2/resident', residentBody({ nni: '020594X903P' })),
    );
    expect(statuses(racing)).toEqual([201, 409, 409, 409, 409, 409]);
    expect((await fhir.call('DELETE', `Patient/${(await site.make.case()).resident_id}`)).status).toBe(409);
  });

  it('is deleted on both faces by either, but not while the record refers to it, and can be brought back', async () => {
    const person = await fhir.create(patient());
    const [path, result] = [`/v2/resident/${person.id}`, await fhir.create(observation({ subject: to(person) }))];
    expect([(await site.admin.delete(path)).body.dependents, (await site.admin.read(path))._links.delete]).toEqual([
      [{ type: 'Observation', count: 1 }],
      undefined,
    ]);
    await fhir.must('DELETE', referenceOf(result));
    await site.admin.must('DELETE', path);
    expect((await fhir.get(referenceOf(person))).status).toBe(410);

    await fhir.store(person);
    expect(await site.admin.must('POST', '/v2/resident/_search', { lastname: person.name[0].family })).toMatchObject([
      { id: person.id },
    ]);
    await fhir.must('DELETE', referenceOf(person));
    expect((await site.admin.get(path)).status).toBe(404);
  });

  it('keeps the capitals of a GUID over FHIR, and is found in either case over /v2', async () => {
    const id = '09DC0050-EE5B-4B77-AF26-BFA96C59AB9F';
    await fhir.store(patient({ id }));
    await site.admin.must('PUT', `/v2/resident/${id.toLowerCase()}`, { gender: 1 });
    const stay = await site.make.case({ resident_id: id });
    expect([(await fhir.read(`Patient/${id}`)).gender, await fhir.ids(`EpisodeOfCare?patient=${id}`)]).toEqual([
      'male',
      [stay.id],
    ]);
    expect((await fhir.put(patient({ id: id.toLowerCase() }))).status).toBe(409);
  });
});

it('has read-only twins of organizations and cases, beside ordinary resources of those types', async () => {
  const home = await site.make.organization();
  const ward = await site.make.organization({ parent_id: home.id });
  const stay = await site.make.case({ organization_id: ward.id });
  await site.admin.must('PUT', `/v2/case/${stay.id}`, { end_date: '2026-01-01' });
  await site.admin.must('PUT', `/v2/organization/${ward.id}`, { name: 'Renamed' });
  const twins = await fhir.all(
    `EpisodeOfCare?patient=${stay.resident_id}&status=finished&_include=EpisodeOfCare:organization`,
  );
  expect(twins).toMatchObject([
    { id: stay.id, period: { start: '2026-01-01', end: '2026-01-01' } },
    { id: ward.id, name: 'Renamed', partOf: { reference: `Organization/${home.id}` } },
  ]);

  for (const [twin, route] of [
    [twins[0], `/v2/case/${stay.id}`],
    [twins[1], `/v2/organization/${ward.id}`],
  ]) {
    expect(await isValid(fhir, twin)).toBe(true);
    for (const answer of [
      await fhir.put(twin),
      await fhir.patch(referenceOf(twin), []),
      await fhir.call('DELETE', referenceOf(twin)),
    ]) {
      expect([answer.status, answer.body.issue[0].diagnostics]).toEqual([409, expect.stringContaining(route)]);
    }
  }
  const lab = await fhir.create({ resourceType: 'Organization', name: 'Outside lab' });
  expect([
    (await fhir.put({ ...lab, name: 'Changed' })).status,
    (await site.admin.get(`/v2/organization/${lab.id}`)).status,
  ]).toEqual([200, 404]);
  await site.admin.must('DELETE', `/v2/case/${stay.id}`);
  expect((await fhir.get(`EpisodeOfCare/${stay.id}`)).status).toBe(410);
});

it("puts a loaded package's profile and search parameters in force on a running server, for old resources too", async () => {
  const colour = 'https://example.org/StructureDefinition/colour';
  const profile = 'https://example.org/StructureDefinition/named-device';
  const device = (fields) => ({ resourceType: 'Device', extension: [{ url: colour, valueCode: 'red' }], ...fields });
  const old = await fhir.create(device({ lotNumber: unique('lot') }));
  const parameter = (code, type, expression) => ({
    resourceType: 'SearchParameter',
    url: `https://example.org/SearchParameter/${code}`,
    code,
    base: ['Device'],
    type,
    expression,
  });
  const files = {
    colour: parameter('colour', 'token', `Device.extension.where(url = '${colour}').value`),
    lot: parameter('lot', 'string', "Device.lotNumber.where($this.startsWith('lot'))"),
    profile: {
      resourceType: 'StructureDefinition',
      url: profile,
      type: 'Device',
      kind: 'resource',
      derivation: 'constraint',
      baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Device',
      differential: { element: [{ id: 'Device.deviceName', path: 'Device.deviceName', min: 1 }] },
    },
  };
  const folder = `${site.database.dataDir}/package`;
  mkdirSync(folder);
  for (const [name, resource] of Object.entries(files))
    writeFileSync(`${folder}/${name}.json`, JSON.stringify(resource));
  expect((await fhir.get('Device?colour=red')).status).toBe(400);

  expect(await rai(['fhir', 'load-package', folder], site.database.env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Indexed 1 resources'),
  });
  const added = await fhir.create(device());
  expect([await fhir.ids('Device?colour=red'), await fhir.ids(`Device?lot=${old.lotNumber}`)]).toEqual([
    [old.id, added.id],
    [old.id],
  ]);
  expect(pathsIn(await fhir.post(device({ meta: { profile: [profile] } })))).toEqual(['Device.deviceName']);
  expect(JSON.stringify(await fhir.read('metadata'))).toContain(profile);
  expect(await rai(['fhir', 'load-package', `${folder}/none`], site.database.env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('none'),
  });

  writeFileSync(`${folder}/broken.json`, JSON.stringify(parameter('broken', 'string', 'Device.lotNumber.where(')));
  expect(await rai(['fhir', 'load-package', folder], site.database.env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('https://example.org/SearchParameter/broken'),
  });
});
