import { randomInt } from 'node:crypto';
import { badFields, ids } from '../support/api.js';
import { createDatabase } from '../support/database.js';
import { useDeployment } from '../support/deployment.js';
import { fhirOf } from '../support/fhir.js';
import { CREATININE, formOf, labResident, POTASSIUM, reportFor, UNKNOWN } from '../support/lab.js';
import { ROOT, run } from '../support/process.js';

const SODIUM = { name: 'Sodium', value: '139', unit: 'mmol/L', range: '135 - 145' };
const site = useDeployment();

const resident = (fields) => labResident(site.make, fields);
const send = async (printed, more) => site.admin.must('POST', '/v2/lab-report', formOf(await reportFor(printed, more)));
const pathOf = ({ id }, rest = '') => `/v2/lab-report/${id}${rest}`;
const withdraw = (report) => site.admin.must('POST', pathOf(report, '/reject'), { reason: 'A mistake' });
const newNumber = () => `A${randomInt(1e8, 1e9)}`;
const potassium = (value) => ({ ...POTASSIUM, value });
const valuesOf = async ({ id }) =>
  (await fhirOf(site.admin).all(`Observation?patient=${id}&status=final`))
    .map(({ valueQuantity }) => valueQuantity.value)
    .sort((a, b) => a - b);

/** Reports of one number, each of which replaces those before it. */
async function series(one, ...rowsOfEach) {
  const reportId = newNumber();
  const reports = [];
  for (const rows of rowsOfEach) {
    const report = await send(one.printed, { reportId, rows });
    if (reports.length > 0) await site.admin.must('POST', pathOf(report, '/approve'), { on_duplicate: 'replace' });
    reports.push(report);
  }
  return reports;
}

describe('replacing', () => {
  it("leaves another resident's results of the same report number", async () => {
    const one = await resident();
    const other = await resident();
    const reportId = newNumber();
    const replace = (report) => site.admin.post(pathOf(report, '/approve'), { on_duplicate: 'replace' });
    await send(other.printed, { reportId });
    const first = await send(one.printed, { reportId, rows: [potassium('5.7')] });
    expect((await replace(first)).body.detail).toContain("another resident's");
    await site.admin.must('POST', pathOf(first, '/approve'), { on_duplicate: 'keep_both' });
    await replace(await send(one.printed, { reportId, rows: [potassium('5.8')] }));
    expect([await valuesOf(one), await valuesOf(other)]).toEqual([[5.8], [1.1, 5.6]]);
  });

  it.each([
    ['all', [CREATININE, potassium('5.9')]],
    ['some', [potassium('5.9')]],
  ])('is undone by a withdrawal, where it took %s of the results', async (_, rows) => {
    const one = await resident();
    const [first, second] = await series(one, [CREATININE, POTASSIUM], rows);
    expect((await site.admin.delete(pathOf(first))).status).toBe(409);
    await withdraw(second);
    expect(await valuesOf(one)).toEqual([1.1, 5.6]);
    expect(await site.admin.read(pathOf(first))).toMatchObject({ status: 'approved', note: null });
    expect((await fhirOf(site.admin).read(`DiagnosticReport/${first.id}`)).status).toBe('final');
  });

  it.each([
    [
      [2, 1],
      [5.7, 139],
    ],
    [[1, 2], [5.8]],
  ])('shows one potassium while a chain is withdrawn in the order %j', async ([earlier, later], between) => {
    const one = await resident();
    const reports = await series(one, [POTASSIUM], [potassium('5.7'), SODIUM], [potassium('5.8')]);
    await withdraw(reports[earlier]);
    expect(await valuesOf(one)).toEqual(between);
    await withdraw(reports[later]);
    expect(await valuesOf(one)).toEqual([5.6]);
  });

  it('brings back nothing that has been withdrawn for its own sake', async () => {
    const one = await resident();
    const [first, second] = await series(one, [POTASSIUM], [potassium('5.7')]);
    await withdraw(first);
    await withdraw(second);
    expect([await valuesOf(one), (await site.admin.delete(pathOf(first))).status]).toEqual([[], 204]);
  });
});

describe('a critical row of a waiting report', () => {
  const alertsOf = (id) => site.admin.allPages(`/v2/alerts?resident_id=${id}`);
  const statesOf = async (id) => (await alertsOf(id)).map((one) => `${one.status} ${one.source_status}`);
  const CRITICAL = { ...POTASSIUM, value: '7.2', flag: 'HH' };
  async function waiting(printed, rows = [CRITICAL, UNKNOWN]) {
    const report = await send(printed, { rows });
    expect(report.status).toBe('review_required');
    return pathOf(report);
  }

  it.each(['open', 'acknowledged'])(
    'raises an unverified alert, which approval joins while it is %s',
    async (status) => {
      const { id, printed } = await resident();
      const nurse = await site.make.signedIn(['nurse', (await site.make.case({ resident_id: id })).organization_id]);
      const path = await waiting(printed);
      const [alert] = await alertsOf(id);
      expect(alert.detail).toMatch(/^Potassium 7.2 mmol\/L, critically high \(unverified/);
      expect((await fhirOf(site.admin).read(`Flag/${alert.id}`)).code.text).toContain('unverified');
      if (status === 'acknowledged') await nurse.must('POST', `/v2/alert/${alert.id}/acknowledge`);
      await nurse.must('POST', `${path}/approve`, {});
      const sources = [
        { status: 'superseded' },
        { status: 'current', detail: 'Potassium 7.2 mmol/L, critically high' },
      ];
      expect(await alertsOf(id)).toMatchObject([{ id: alert.id, status, source_status: 'current', sources }]);
      await nurse.must('POST', `${path}/reject`, { reason: 'A mistake' });
      expect(await statesOf(id)).toEqual([`${status} withdrawn`]);
    },
  );

  it('keeps one alert for each row while its date, code and value are corrected', async () => {
    const { id, printed } = await resident();
    // Approval remembers the code, so this test must not be the one that keeps other reports waiting.
    const path = await waiting(printed, [CRITICAL, { ...UNKNOWN, name: 'Quaxitin', value: '95.0', flag: 'HH' }]);
    await site.admin.must('PUT', path, { collection_date: '2026-03-10' });
    await site.admin.must('PUT', `${path}/result/1`, { value: '7.1' });
    await site.admin.must('PUT', `${path}/result/2`, { loinc_code: '1988-5' });
    await site.admin.must('POST', `${path}/approve`, {});
    expect(await statesOf(id)).toEqual(['open current', 'open current']);
  });

  it('follows the resident whom a reviewer chooses, a correction and a rejection', async () => {
    const one = await resident();
    const other = await resident();
    const path = await waiting({ name: 'Sample Stranger', birthDate: '1941-02-23' });
    await site.admin.must('PUT', path, { resident_id: one.id, confirm_different: true });
    expect(await statesOf(one.id)).toEqual(['open current']);
    await site.admin.must('PUT', path, { resident_id: other.id, confirm_different: true });
    expect([await statesOf(one.id), await statesOf(other.id)]).toEqual([['open refiled'], ['open current']]);
    await site.admin.must('PUT', `${path}/result/1`, { value: '4.2' });
    expect(await statesOf(other.id)).toEqual(['open changed']);
    await site.admin.must('PUT', `${path}/result/1`, { value: '7.2', flag: 'HH' });
    await site.admin.must('POST', `${path}/reject`, {});
    expect([await statesOf(one.id), await statesOf(other.id)]).toEqual([['open refiled'], ['open withdrawn']]);
  });
});

describe('what a reviewer enters', () => {
  it('is questioned for a resident whose name and birth date differ, but not for one difference', async () => {
    const one = await resident();
    const choose = (report, more) => site.admin.put(pathOf(report), { resident_id: one.id, ...more });
    const stranger = await send({ name: 'Sample Stranger', birthDate: '1941-02-23' });
    expect(await choose(stranger)).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining('family name and birth date differ') },
    });
    expect((await choose(stranger, { confirm_different: true })).body.resident_id).toBe(one.id);
    expect((await choose(await send({ ...one.printed, birthDate: '1938-04-23' }))).status).toBe(200);
  });

  it('is refused for a mistyped number or a date before birth', async () => {
    const one = await resident();
    const report = await send({ name: one.printed.name });
    for (const value of ['4..6', 'e139', 'E139'])
      expect(badFields(await site.admin.put(pathOf(report, '/result/2'), { value }))).toEqual(['value']);
    const early = { collection_date: '1937-03-16' };
    expect(badFields(await site.admin.put(pathOf(report), { ...early, resident_id: one.id }))).toEqual([
      'collection_date',
    ]);
    for (const changes of [early, { resident_id: one.id }]) await site.admin.must('PUT', pathOf(report), changes);
    expect((await site.admin.post(pathOf(report, '/approve'), {})).body.detail).toContain(
      'before the resident was born',
    );
  });
});

it("shows a report to its only candidate's ward, and to no other", async () => {
  const one = await resident();
  const nurseOf = async ({ id }) =>
    site.make.signedIn(['nurse', (await site.make.case({ resident_id: id })).organization_id]);
  const nurse = await nurseOf(one);
  const elsewhere = await nurseOf(await resident());
  const report = await send({ ...one.printed, birthDate: '1938-04-24' }, { rows: [potassium('6.9')] });
  expect(report).toMatchObject({ resident_id: null, candidates: [one.id] });
  expect(ids(await nurse.allPages('/v2/lab-reports?status=review_required'))).toEqual([report.id]);
  expect([await elsewhere.allPages('/v2/lab-reports'), (await elsewhere.get(pathOf(report))).status]).toEqual([
    [],
    404,
  ]);
  await nurse.must('PUT', pathOf(report), { resident_id: one.id });
  await nurse.must('POST', pathOf(report, '/approve'), {});
  expect(await valuesOf(one)).toEqual([6.9]);
});

it('shows no report to the ward of a candidate who shares only the birth date or a number', async () => {
  const one = await resident({ birth_date: '1929-11-27' });
  const nurse = await site.make.signedIn(['nurse', (await site.make.case({ resident_id: one.id })).organization_id]);
  const stranger = { ...one.printed, name: 'Unrelated, Person', birthDate: '1929-11-27' };
  for (const printed of [{ id: 'X-404' }, { birthDate: '1938-04-24' }]) {
    const report = await send({ ...stranger, ...printed }, { rows: [potassium('6.9')] });
    expect(report).toMatchObject({ resident_id: null, candidates: [one.id] });
    const answers = [await nurse.get(pathOf(report)), await nurse.get(pathOf(report, '/document'))];
    expect([answers.map(({ status }) => status), await nurse.allPages('/v2/lab-reports')]).toEqual([[404, 404], []]);
  }
});

it('shows a report with several candidates only to those who reach them all', async () => {
  const [one, other] = [await resident(), await resident()];
  const nurseOf = (...cases) => site.make.signedIn(...cases.map(({ organization_id }) => ['nurse', organization_id]));
  const cases = [await site.make.case({ resident_id: one.id }), await site.make.case({ resident_id: other.id })];
  const [ofOne, ofBoth] = [await nurseOf(cases[0]), await nurseOf(...cases)];
  const report = await send({ ...other.printed, id: one.printed.id }, { rows: [potassium('6.9')] });
  expect(report.candidates.toSorted()).toEqual([one.id, other.id].toSorted());
  expect([await ofOne.allPages('/v2/lab-reports'), (await ofOne.get(pathOf(report))).status]).toEqual([[], 404]);
  expect(ids(await ofBoth.allPages('/v2/lab-reports?status=review_required'))).toEqual([report.id]);
  await ofBoth.must('PUT', pathOf(report), { resident_id: other.id });
  await ofBoth.must('POST', pathOf(report, '/approve'), {});
  expect(await valuesOf(other)).toEqual([6.9]);
});

it('notes the only candidate of each report that was waiting before the upgrade', async () => {
  const database = await createDatabase();
  const migrate = async (last) => {
    const script = `${ROOT}test/released/apply-migrations.js`;
    expect(await run(process.execPath, [script, last], database.env)).toMatchObject({ code: 0 });
  };
  try {
    await migrate('1797700001900');
    for (const [id, candidates] of Object.entries({ a: [], b: ['one'], c: ['one', 'other'] }))
      await database.query(
        `INSERT INTO lab_report (id, version, created_at, updated_at, status, owner, sha256, origin, review, filed, steps)
         VALUES ('${id}', 1, 0, 0, 'review_required', '', '', '{}', '${JSON.stringify({ candidates })}', '[]', '[]')`,
      );
    await migrate('1797700002300');
    const rows = await database.query('SELECT candidate_id FROM lab_report ORDER BY id');
    expect(rows.map(({ candidate_id }) => candidate_id)).toEqual([null, 'one', null]);
  } finally {
    await database.drop();
  }
});
