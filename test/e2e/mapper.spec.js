import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, fhirOf, observation, patient, statusesIn, to } from '../support/fhir.js';
import { adt, obr, obx, oru, pid, pv1, typicalOru } from '../support/hl7.js';
import { rai } from '../support/process.js';

const site = useDeployment({ RAI_CONVERT_SECONDS: '4' });
const PLAIN = { 'content-type': 'text/plain' };
const PATIENT = '{"resourceType": "Patient", "name": [{"family": "{{ msg.last }}"}]}';
let fhir;
beforeAll(() => (fhir = fhirOf(site.admin)));

const save = (name, text, { api = site.admin, method = 'PUT', query = '', ...headers } = {}) =>
  api.call(method, `/fhir/templates/${encodeURIComponent(name)}${query}`, Buffer.from(text), { ...PLAIN, ...headers });
const convert = (data, query = '', api = site.admin) =>
  typeof data === 'string'
    ? api.post(`/fhir/$convert-data${query}`, Buffer.from(data), PLAIN)
    : api.post(`/fhir/$convert-data${query}`, data);
const reasonOf = ({ body }) => body.issue[0].diagnostics;

async function stored(data) {
  const answer = await convert(data, '?store=true');
  if (answer.status !== 200) throw new Error(reasonOf(answer));
  return answer;
}

describe('templates', () => {
  it('keeps every version, and converts with the current one', async () => {
    const [name, path] = ['Site/Patient', '/fhir/templates/Site%2FPatient'];
    const family = async () => (await convert({ last: 'Test' }, `?template=${name}`)).body.name?.[0].family;
    expect(await save(name, PATIENT, { method: 'POST' })).toMatchObject({
      status: 201,
      body: { version: 1, type: 'json' },
    });
    expect([(await save(name, PATIENT, { method: 'POST' })).status, await family()]).toEqual([409, 'Test']);
    const loud = PATIENT.replace('last', 'last | upcase');
    expect((await save(name, loud, { 'if-match': '"7"' })).status).toBe(412);
    expect([
      (await save(name, loud, { 'if-match': '"1"' })).body.version,
      (await save(name, loud)).body.version,
    ]).toEqual([2, 2]);
    expect([await family(), await site.admin.read(path), await site.admin.read(`${path}?version=1`)]).toEqual([
      'TEST',
      loud,
      PATIENT,
    ]);
    expect((await site.admin.read('/fhir/templates')).map((one) => one.name)).toEqual(
      expect.arrayContaining([name, 'builtin/ADT']),
    );

    await site.admin.must('DELETE', path);
    expect(statuses([await site.admin.get(path), await convert({}, `?template=${name}`)])).toEqual([404, 404]);
    expect((await site.admin.read(`${path}/_history`)).map(({ version }) => version)).toEqual([3, 2, 1]);
  });

  it('refuses one that does not parse, with its line, and a name that is not its to take', async () => {
    expect(reasonOf(await save('bad', '{\n{% if a %}'))).toBe('Template bad, line 2: tag {% if a %} not closed.');
    for (const name of ['builtin/ADT', '../up', 'a b']) expect((await save(name, '{}')).status).toBe(400);
    expect((await save('big', 'x'.repeat(2 ** 21 + 1))).status).toBe(413);
  });

  it("takes the Data Mapper's scopes, and needs SMART's besides to store", async () => {
    const [reader, writer] = await Promise.all(
      ['read', 'write'].map((act) => site.make.scoped(`system/kodjin/DataMapperTemplate.${act}`)),
    );
    expect([
      (await save('scoped', PATIENT, { api: reader })).status,
      (await save('scoped', PATIENT, { api: writer })).status,
    ]).toEqual([403, 201]);
    const tries = [
      ['', reader],
      ['', writer],
      ['&store=true', reader],
    ];
    const answers = await Promise.all(
      tries.map(([more, api]) => convert({ last: 'Test' }, `?template=scoped${more}`, api)),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 403]);
  });

  it('answers HTML that is escaped and cannot run, and text as it is', async () => {
    await save('page', '<p>{{ msg.last }}</p>', { query: '?type=html' });
    await save('line', '<p>{{ msg.last }}</p>', { query: '?type=common' });
    const [page, line] = await Promise.all(
      ['page', 'line'].map((name) => convert({ last: '<b>' }, `?template=${name}`)),
    );
    expect([page.type, page.body, line.type, line.body]).toEqual([
      'text/html',
      '<p>&lt;b&gt;</p>',
      'text/plain',
      '<p><b></p>',
    ]);
    expect(page.headers['content-security-policy']).toMatch(/^sandbox;/);
  });

  it('ends one that is stuck or greedy, and goes on serving', async () => {
    await save('stuck', `{{ '${'a'.repeat(50)}!' | match: '^(a+)+$' }}`);
    await save(
      'greedy',
      `{% capture a %}x{% endcapture %}{% for n in (1..28) %}{% capture a %}{{ a | strip }}{{ a | strip }}{% endcapture %}{% endfor %}`,
    );
    const stuck = convert({}, '?template=stuck');
    expect((await convert(adt('A01', pid('1')))).status).toBe(200);
    expect(reasonOf(await convert({}, '?template=greedy'))).toMatch(/memory|seconds/);
    expect([(await stuck).status, reasonOf(await stuck)]).toEqual([422, 'The conversion took more than 4 seconds.']);
    expect((await convert(adt('A01', pid('1')))).status).toBe(200);
  });

  it('loads a folder, which `rai convert` also reads with no server', async () => {
    const folder = join(site.database.dataDir, 'checkout');
    const files = {
      'Json/Root.liquid': `{% include 'Resource/Patient' %}`,
      'Json/Resource/_Patient.liquid': PATIENT,
      'Json/Resource/_Broken.liquid': '\n{% if %',
      '.git/x.liquid': '{%',
      'data.json': '{"last": "Test"}',
    };
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const expected = { resourceType: 'Patient', name: [{ family: 'Test' }] };
    const [loaded, alone] = await Promise.all([
      rai(['templates', 'load', folder], site.database.env),
      rai(['convert', join(folder, 'data.json'), '--templates', folder, '--template', 'Json/Root']),
    ]);
    expect([loaded.stdout, JSON.parse(alone.stdout)]).toEqual([
      'Templates: 2 added, 0 changed, 0 unchanged, 1 left out.\n',
      expected,
    ]);
    expect(loaded.stderr).toMatch(/Json\/Resource\/Broken was left out.*line 2/);
    expect((await convert({ last: 'Test' }, '?template=Json/Root')).body).toEqual(expected);
  });
});

describe('$convert-data', () => {
  it('takes the data itself, an envelope or Parameters, and stores nothing', async () => {
    const mrn = unique('M');
    const data = adt('A01', pid(mrn), 'ZZZ|1');
    const parameter = Object.entries({ inputData: data, inputDataType: 'Hl7v2', rootTemplate: 'ADT_A01' }).map(
      ([name, valueString]) => ({ name, valueString }),
    );
    const [first, ...others] = await Promise.all(
      [data, { template: 'ADT_A01', data }, { resourceType: 'Parameters', parameter }].map((body) => convert(body)),
    );
    expect(others.map(({ body }) => body)).toEqual([first.body, first.body]);
    expect([first.body.entry[0].resource.identifier[0].value, first.headers['x-conversion-warnings']]).toEqual([
      mrn,
      'Segments that were not mapped: ZZZ.',
    ]);
    expect(await fhir.ids(`Patient?identifier=${mrn}`)).toEqual([]);
    expect([(await convert('MSH|^')).status, (await convert({ a: 1 })).status]).toEqual([400, 400]);
  });

  it('stores once, also when sent many times at once, with one audit event', async () => {
    const mrn = unique('M');
    const data = typicalOru(mrn, 'F1');
    const answers = await times(4, () => stored(data));
    const [{ id }, ...twins] = await fhir.all(`Patient?identifier=${mrn}`);
    expect(answers.flatMap(({ body }) => statusesIn(body)).filter((status) => status === 201)).toHaveLength(
      answers[0].body.entry.length,
    );
    expect([twins, (await fhir.all(`Observation?patient=${id}`)).map(({ meta }) => meta.versionId)]).toEqual([
      [],
      Array(8).fill('1'),
    ]);
    expect(await site.eventOf(answers[0])).toMatchObject({ action: 'import', resident_ids: [id] });
  });

  it('updates only what a message mentions, and clears on a null, also when the Bundle is posted', async () => {
    const mrn = unique('M');
    await stored(adt('A28', pid(mrn, { 11: '1 Test St^^Testville', 13: '555-0100', 14: '555-0101' })));
    await fhir.must('POST', '', (await convert(adt('A31', pid(mrn, { 5: 'Changed^Test', 7: '', 13: '""' })))).body);
    const [updated] = await fhir.all(`Patient?identifier=${mrn}`);
    expect(updated).toMatchObject({
      birthDate: '1938-04-02',
      address: [{ city: 'Testville' }],
      telecom: [{ value: '555-0101' }],
    });
    expect((await site.admin.read(`/v2/resident/${updated.id}`)).lastname).toBe('Changed');
  });

  it("never moves another resident's visit or result under a number that is used twice", async () => {
    const [number, mrns] = [unique('N'), [unique('M'), unique('M')]];
    for (const mrn of mrns) await stored(oru(pid(mrn), pv1(number), obr(number), obx('NM', '1')));
    for (const type of ['Encounter', 'DiagnosticReport'])
      expect(await fhir.ids(`${type}?identifier=${number}`)).toHaveLength(2);
  });
});

describe('ConceptMap/$translate', () => {
  const [source, target, url] = ['urn:test:local', 'http://loinc.org', 'https://example.org/maps/lab'];
  const element = [
    { code: 'K', target: [{ code: '2823-3', equivalence: 'equivalent' }] },
    { code: 'X', target: [{ equivalence: 'unmatched' }] },
  ];
  beforeAll(() =>
    fhir.store({ resourceType: 'ConceptMap', id: 'lab', url, status: 'active', group: [{ source, target, element }] }),
  );
  const outcome = ({ parameter }) => [parameter[0].valueBoolean, parameter.at(-1).part?.[1]?.valueCoding?.code];

  it('translates by id, by URL or by system, and in reverse', async () => {
    for (const path of ['lab/$translate?', `$translate?url=${url}&`, `$translate?targetsystem=${target}&`])
      expect(outcome(await fhir.read(`ConceptMap/${path}system=${source}&code=K`))).toEqual([true, '2823-3']);
    const parameter = [
      { name: 'coding', valueCoding: { system: target, code: '2823-3' } },
      { name: 'reverse', valueBoolean: true },
    ];
    expect(
      outcome(await fhir.must('POST', 'ConceptMap/$translate', { resourceType: 'Parameters', parameter })),
    ).toEqual([true, 'K']);
    for (const code of ['X', 'Y'])
      expect(outcome(await fhir.read(`ConceptMap/lab/$translate?code=${code}`))).toEqual([false, undefined]);
  });

  it('serves concept_map_translate, with the rights of the caller', async () => {
    await save(
      'coded',
      `[{% for c in msg.codes %}"{{ c | concept_map_translate: id: 'lab', system: '${source}', target_system: '${target}' }}",{% endfor %}]`,
    );
    const answer = await convert({ codes: ['K', 'Y'] }, '?template=coded');
    expect([answer.body, answer.headers['x-conversion-warnings']]).toEqual([
      ['2823-3'],
      expect.stringContaining('no match'),
    ]);
    expect((await convert({ codes: ['K'] }, '?template=coded', await site.make.scoped('template:read'))).status).toBe(
      403,
    );
  });
});

describe('a report as ORU^R01', () => {
  const clinical = (bundle) =>
    bundle.entry
      .map(({ resource }) => resource)
      .filter(({ resourceType }) => resourceType === 'Observation')
      .map(({ code, valueQuantity, referenceRange, interpretation, note, status, effectiveDateTime }) => ({
        ...{ code, valueQuantity, referenceRange, interpretation, note, status, at: Date.parse(effectiveDateTime) },
      }));

  it('converts back to the results that were sent', async () => {
    const [mrn, filler] = [unique('M'), unique('F')];
    const data = typicalOru(mrn, filler);
    await stored(data);
    const [id] = await fhir.ids(`DiagnosticReport?identifier=${filler}`);
    const again = await fhir.read(`DiagnosticReport/${id}/$hl7v2`);
    expect(again).toContain(
      '\rOBX|3|NM|2160-0^Creatinine^LN||1.10|mg/dL^mg/dL^UCUM|0.6-1.2|N|||F|||20260301070000+0000\r',
    );
    expect(again).toContain(`\rPID|1||${mrn}^^^HOME^MR||Resident^Test||19380402|F\r`);
    expect(clinical((await convert(again)).body)).toEqual(clinical((await convert(data)).body));
  });

  it('escapes text, and is refused to one who may not read every result', async () => {
    const subject = to(await fhir.create(patient({ name: [{ family: 'A|B^C' }] })));
    const result = await fhir.create(observation({ subject, valueString: 'one\r\nOBX|2' }));
    const { id } = await fhir.create({
      resourceType: 'DiagnosticReport',
      status: 'final',
      code: concept('1-8'),
      subject,
      result: [to(result)],
    });
    const lines = (await fhir.read(`DiagnosticReport/${id}/$hl7v2`)).trim().split(/[\r\n]/);
    expect(lines.map((line) => line.slice(0, 3))).toEqual(['MSH', 'PID', 'ORC', 'OBR', 'OBX']);
    expect(lines[1]).toContain('|A\\F\\B\\S\\C');
    const partial = await site.make.scoped('system/DiagnosticReport.r system/Patient.r');
    expect((await partial.get(`/fhir/DiagnosticReport/${id}/$hl7v2`)).status).toBe(403);
  });
});

it('says when it has stored a test message', async () => {
  const warningOf = async (mode) =>
    (await convert(adt('A08', pid(unique('M'))).replace('|P|', `|${mode}|`), '?store=true')).body.meta?.extension[0]
      .valueString;
  expect([await warningOf('T'), await warningOf('P')]).toEqual([expect.stringContaining('MSH-11 is T'), undefined]);
});
