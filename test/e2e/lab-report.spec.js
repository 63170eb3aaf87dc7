import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { badFields, ids, times } from '../support/api.js';
import { deploy, eventually } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, fhirOf, observation } from '../support/fhir.js';
import { adt, obr, obx, oru, pid } from '../support/hl7.js';
import {
  CREATININE,
  formOf,
  labResident,
  labValuesOf,
  MRN,
  POTASSIUM,
  reportFor,
  settledReport,
  UNKNOWN,
} from '../support/lab.js';
import { receiver } from '../support/receiver.js';

const SODIUM = { name: 'Sodium', value: '139', unit: 'mmol/L', range: '135 - 145' };
const folder = mkdtempSync(join(tmpdir(), 'rai-inbox-'));
let site, fhir, outside;

beforeAll(async () => {
  outside = await receiver(() => 200);
  site = await deploy({ RAI_LAB_FOLDER: folder, RAI_LAB_FHIR_URL: `${outside.url}/fhir`, RAI_LAB_FHIR_TOKEN: 'test' });
  fhir = fhirOf(site.admin);
});

afterAll(async () => {
  await site?.end();
  await outside.close();
  rmSync(folder, { recursive: true });
});

const resident = (fields) => labResident(site.make, fields);
const send = async (pdf, fields, api = site.admin) => api.must('POST', '/v2/lab-report', formOf(await pdf, fields));
const pathOf = ({ id }, rest = '') => `/v2/lab-report/${id}${rest}`;
const act = (report, action, body = {}) => site.admin.post(pathOf(report, `/${action}`), body);
const valuesOf = (one) => labValuesOf(fhir, one);
const settled = (query, holds) => settledReport(site.admin, query, holds);

describe('a sure report', () => {
  it('is stored as US Core, with its original, provenance and order, and each step is audited', async () => {
    const one = await resident();
    const subject = { reference: `Patient/${one.id}` };
    const order = (code) =>
      fhir.create({ resourceType: 'ServiceRequest', status: 'active', intent: 'order', subject, code: concept(code) });
    const [asked] = [await order('2160-0'), await order('718-7')];
    const pdf = await reportFor(one.printed);
    const sender = await site.make.scoped('lab-report:write');
    const report = await send(pdf, {}, sender);
    expect(report).toMatchObject({ status: 'approved', resident_id: one.id, reasons: [] });

    const stored = await fhir.read(`DiagnosticReport/${report.diagnostic_report_id}`);
    expect(stored).toMatchObject({
      meta: { profile: ['http://hl7.org/fhir/us/core/StructureDefinition/us-core-diagnosticreport-lab'] },
      ...{ subject, status: 'final', effectiveDateTime: '2026-03-16' },
      basedOn: [{ reference: `ServiceRequest/${asked.id}` }],
      presentedForm: [{ contentType: 'application/pdf', data: pdf.toString('base64') }],
    });
    expect(await fhir.read(stored.result[1].reference)).toMatchObject({
      valueQuantity: { value: 5.6, system: 'http://unitsofmeasure.org', code: 'mmol/L' },
      interpretation: [{ coding: [{ code: 'H' }] }],
      referenceRange: [{ low: { value: 3.5 }, high: { value: 5.1 } }],
    });
    expect((await fhir.all(`Provenance?target=DiagnosticReport/${stored.id}`))[0].target).toHaveLength(3);
    expect(report.steps.slice(0, 4).map(({ name }) => name)).toEqual(['received', 'read', 'matched', 'approved']);
    const events = await site.admin.read(`/v2/audit-events?request_id=${report.id}`);
    expect(events.map(({ detail }) => detail)).toEqual(expect.arrayContaining(['read', 'matched', 'approved']));
    expect(events.find(({ detail }) => detail === 'approved').resident_ids).toEqual([one.id]);
    expect(JSON.stringify(site.server.logs())).not.toContain(one.lastname);
  });

  it('keeps a large original as a Binary of the resident', async () => {
    const one = await resident();
    const pdf = Buffer.concat([await reportFor(one.printed), Buffer.alloc(800_000, '\n')]);
    const { presentedForm } = await fhir.read(`DiagnosticReport/${(await send(pdf)).diagnostic_report_id}`);
    const binary = await fhir.must('GET', presentedForm[0].url, undefined, { accept: 'application/fhir+json' });
    expect([binary.securityContext.reference, binary.data === pdf.toString('base64')]).toEqual([
      `Patient/${one.id}`,
      true,
    ]);
  });

  it('is found by name and birth date, unless two residents have them or something disagrees', async () => {
    const one = await resident();
    const named = { ...one.printed, id: undefined };
    expect(await send(reportFor(named))).toMatchObject({ status: 'approved', resident_id: one.id });
    const twin = await resident({ lastname: one.lastname });
    const other = await resident();
    for (const [printed, fields] of [
      [named],
      [{ ...one.printed, birthDate: '1938-04-23' }],
      [{ ...other.printed, id: one.printed.id }],
      [one.printed, { resident_id: other.id }],
    ]) {
      const report = await send(reportFor(printed, { date: '2026-03-17' }), fields);
      expect(report).toMatchObject({ status: 'review_required', resident_id: null });
      expect(report.candidates).toContain(one.id);
    }
    expect([await valuesOf(one), await valuesOf(twin), await valuesOf(other)]).toEqual([[1.1, 5.6], [], []]);
  });
});

describe('duplicates', () => {
  it('stores one of the same file sent at once, and nothing of a second printing', async () => {
    const one = await resident();
    const pdf = await reportFor(one.printed, { reportId: 'A1001' });
    const reports = await times(3, () => send(pdf));
    expect(reports.map(({ status }) => status).sort()).toEqual(['approved', 'duplicate', 'duplicate']);
    const again = await send(reportFor(one.printed, { reportId: undefined }));
    const first = reports.find(({ status }) => status === 'approved');
    expect(again).toMatchObject({ status: 'duplicate', duplicate_of: `lab-report/${first.id}` });
    expect(await valuesOf(one)).toEqual([1.1, 5.6]);
    expect([(await site.admin.delete(pathOf(first))).status, (await site.admin.delete(pathOf(again))).status]).toEqual([
      409, 204,
    ]);
  });

  it('leaves a changed value under the same number to a reviewer, who may replace the earlier', async () => {
    const [one, reportId] = [await resident(), unique('A1')];
    const first = await send(reportFor(one.printed, { reportId }));
    const second = await send(reportFor(one.printed, { reportId, rows: [CREATININE, { ...POTASSIUM, value: '5.9' }] }));
    expect(second).toMatchObject({ status: 'review_required', duplicate_of: `lab-report/${first.id}` });
    expect((await act(second, 'approve')).status).toBe(409);
    expect((await act(second, 'approve', { on_duplicate: 'replace' })).body.status).toBe('approved');
    expect([(await site.admin.read(pathOf(first))).status, await valuesOf(one)]).toEqual(['rejected', [1.1, 5.9]]);
  });

  it('reviews a report that overlaps another of the day, and replaces only the tests that it has', async () => {
    const one = await resident();
    const first = await send(reportFor(one.printed, { reportId: undefined }));
    const second = await send(
      reportFor(one.printed, { reportId: undefined, rows: [{ ...POTASSIUM, value: '6.5' }, SODIUM] }),
    );
    expect(second).toMatchObject({ status: 'review_required', duplicate_of: `lab-report/${first.id}` });
    await act(second, 'approve', { on_duplicate: 'replace' });
    expect(await valuesOf(one)).toEqual([1.1, 139, 6.5]);
  });

  it('takes the sections of one order apart, and reviews a reissue with another range', async () => {
    const [one, reportId] = [await resident(), unique('A1')];
    const statuses = [];
    for (const row of [CREATININE, SODIUM, { ...CREATININE, range: '0.6 - 1.0', flag: 'H' }])
      statuses.push((await send(reportFor(one.printed, { reportId, rows: [row] }))).status);
    expect(statuses).toEqual(['approved', 'approved', 'review_required']);
  });

  it('stores a file that is sent again once its resident has been admitted', async () => {
    const printed = { name: 'Sample Latecomer', birthDate: '1938-04-22' };
    const pdf = await reportFor(printed);
    expect([(await send(pdf)).status, (await send(pdf)).status]).toEqual(['review_required', 'duplicate']);
    await resident({ lastname: 'Latecomer' });
    expect((await send(pdf)).status).toBe('approved');
  });

  it('notices the same tests that came by another door', async () => {
    const one = await resident();
    const subject = { reference: `Patient/${one.id}` };
    const { id } = await fhir.create(
      observation({ subject, code: concept('2160-0'), effectiveDateTime: '2026-03-16' }),
    );
    const report = await send(reportFor(one.printed, { rows: [CREATININE] }));
    expect(report).toMatchObject({ status: 'review_required', duplicate_of: `Observation/${id}` });
  });
});

describe('review', () => {
  it('stores nothing until a person has corrected and approved it', async () => {
    const one = await resident();
    const rows = [{ ...CREATININE, value: '110' }, POTASSIUM, UNKNOWN];
    const report = await send(reportFor({ name: 'Test Nobody' }, { rows, date: '03/04/2026' }));
    expect(report).toMatchObject({ status: 'review_required', collection_date: null });
    expect(report.results.map(({ confidence }) => confidence >= 0.85)).toEqual([false, true, false]);
    expect(ids(await site.admin.allPages('/v2/lab-reports?status=review_required'))).toContain(report.id);
    expect((await site.admin.get(pathOf(report, '/page/1'))).type).toBe('image/png');

    expect((await act(report, 'approve')).body.detail).toContain('resident_id');
    await site.admin.must('PUT', pathOf(report), { resident_id: one.id, confirm_different: true });
    expect((await act(report, 'approve')).body.detail).toContain('collection_date');
    await site.admin.must('PUT', pathOf(report), { collection_date: '2026-04-03' });
    const row = pathOf(report, '/result/1');
    expect(badFields(await site.admin.put(row, { value: '1,100', loinc_code: '2160-1' }))).toEqual([
      'loinc_code',
      'value',
    ]);
    expect((await site.admin.put(row, { value: '1.10' }, { 'if-match': '"1"' })).status).toBe(412);
    await site.admin.must('PUT', row, { value: '1.10' });
    const potassium = async (value) => (await site.admin.put(pathOf(report, '/result/2'), { value })).body.results[1];
    expect(await potassium('4.6')).toMatchObject({ flag: 'N', doubts: [] });
    await potassium('5.6');
    await site.admin.must('DELETE', pathOf(report, '/result/3'));
    const added = await act(report, 'result', { test_name: 'Sodium', value: 140, unit: 'mmol/L' });
    expect(added.body.results.map(({ loinc, doubts }) => [loinc.code, doubts])).toEqual(
      ['2160-0', '2823-3', '2951-2'].map((code) => [code, []]),
    );
    expect(await valuesOf(one)).toEqual([]);

    expect((await act(report, 'approve')).body.status).toBe('approved');
    expect(await valuesOf(one)).toEqual([1.1, 140, 5.6]);
    expect([(await act(report, 'approve')).status, (await site.admin.put(row, { value: '2' })).status]).toEqual([
      409, 409,
    ]);
    expect(badFields(await act(report, 'reject'))).toEqual(['reason']);
    await act(report, 'reject', { reason: 'Wrong resident' });
    expect(await valuesOf(one)).toEqual([]);
  });

  it("remembers a confirmed code for that laboratory's name and unit, until it is forgotten", async () => {
    const one = await resident();
    let day = 13;
    const next = (more) =>
      send(
        reportFor(one.printed, {
          rows: [{ ...CREATININE, name: 'Zorbulin' }, POTASSIUM],
          date: `2026-02-${day++}`,
          ...more,
        }),
      );
    const first = await next();
    await site.admin.must('PUT', pathOf(first, '/result/1'), { loinc_code: '2160-0' });
    await act(first, 'approve');
    expect(await next()).toMatchObject({ status: 'approved', results: [{ loinc: { code: '2160-0' } }, {}] });
    expect((await next({ laboratory: 'Other Laboratory' })).results[0].loinc.code).toBeNull();
    expect((await next({ rows: [UNKNOWN] })).results[0].loinc.code).toBeNull();
    const [name] = await site.admin.read('/v2/lab-names');
    await site.admin.must('DELETE', name._links.forget.href);
    expect((await next()).status).toBe('review_required');
  });

  it('learns nothing from a row that was rewritten as another test', async () => {
    const one = await resident();
    const report = await send(reportFor(one.printed, { rows: [SODIUM, UNKNOWN] }));
    await site.admin.must('PUT', pathOf(report, '/result/1'), {
      test_name: 'Chloride',
      loinc_code: '2075-0',
      value: '101',
    });
    await act(report, 'approve');
    expect((await send(reportFor(one.printed, { rows: [SODIUM], date: '2026-03-17' }))).results[0].loinc.code).toBe(
      '2951-2',
    );
  });

  it('keeps and queues a document that cannot be read', async () => {
    const report = await send(Buffer.from('%PDF-1.7 cut short'));
    expect(report).toMatchObject({ status: 'review_required', partial: true, results: [] });
    expect(report.reasons).toContainEqual(expect.stringContaining('cannot be read'));
    expect((await site.admin.get(pathOf(report, '/document'))).body).toBe('%PDF-1.7 cut short');
    expect((await act(report, 'reject')).body.status).toBe('rejected');
  });

  it("shows a ward's nurse its residents' reports and their own, and stores none for another ward", async () => {
    const [mine, theirs] = [await resident(), await resident()];
    const nurse = await site.make.signedIn(['nurse', (await site.make.case({ resident_id: mine.id })).organization_id]);
    const [own, hidden] = [await send(reportFor(mine.printed)), await send(reportFor(theirs.printed))];
    const stray = await send(reportFor(theirs.printed, { date: '2026-03-18' }), {}, nurse);
    expect(stray).toMatchObject({
      status: 'review_required',
      resident_id: null,
      candidates: [],
      reasons: ['The resident is not certain'],
    });
    const claimed = await send(reportFor({ name: 'Test Misread' }), { resident_id: mine.id });
    expect(ids(await nurse.allPages('/v2/lab-reports'))).toEqual([own.id, stray.id, claimed.id]);
    for (const rest of ['', '/document', '/page/1']) expect((await nurse.get(pathOf(hidden, rest))).status).toBe(404);
    expect(badFields(await nurse.put(pathOf(stray), { resident_id: theirs.id }))).toEqual(['resident_id']);
  });
});

describe('other doors', () => {
  const overHl7 = async (text) =>
    expect(await site.admin.must('POST', '/v2/hl7', Buffer.from(text))).toContain('MSA|AA');
  const pidOf = ({ printed, lastname }) =>
    pid(printed.id, { 3: `${printed.id}^^^&${MRN}&URI^MR`, 5: `${lastname}^Sample`, 7: '19380422' });

  it('takes a file from the watched folder, and leaves one that is being copied', async () => {
    const one = await resident();
    writeFileSync(Buffer.from(join(folder, 'näyte 1.pdf'), 'latin1'), await reportFor(one.printed));
    writeFileSync(join(folder, 'scan 2.pdf.part'), 'half');
    const report = await settled(`resident_id=${one.id}`);
    expect(report).toMatchObject({ status: 'approved', source: 'folder', file_name: 'näyte 1.pdf' });
    await eventually(() => expect(readdirSync(join(folder, 'received'))).toEqual([`${report.id} näyte 1.pdf`]));
    expect(existsSync(join(folder, 'scan 2.pdf.part'))).toBe(true);

    await resident({ lastname: one.lastname });
    const doubtful = await send(reportFor({ ...one.printed, id: undefined }));
    const { left } = await site.admin.must('POST', `/v2/resident/${one.id}/erase`, { reason: 'Request 17' });
    expect(readdirSync(join(folder, 'received'))).toEqual([]);
    expect(left.find(({ kind }) => kind === 'lab_reports').items).toContain(`lab-report/${doubtful.id}`);
  });

  it('reads a DocumentReference, and approves it only for a sender who may store results', async () => {
    for (const [scope, status] of [
      ['system/*.cruds', 'approved'],
      ['system/DocumentReference.c system/Patient.r', 'review_required'],
    ]) {
      const one = await resident();
      const attachment = { contentType: 'application/pdf', data: (await reportFor(one.printed)).toString('base64') };
      await fhirOf(await site.make.scoped(scope)).create({
        ...{ resourceType: 'DocumentReference', status: 'current', type: concept('11502-2') },
        ...{ subject: { reference: `Patient/${one.id}` }, content: [{ attachment }] },
      });
      expect(await settled(`resident_id=${one.id}`)).toMatchObject({ status, source: 'record' });
    }
  });

  it('withdraws the results of a document that its sender takes back, and keeps a preliminary one so', async () => {
    const one = await resident();
    const attachment = { contentType: 'application/pdf', data: (await reportFor(one.printed)).toString('base64') };
    const document = await fhir.create({
      ...{ resourceType: 'DocumentReference', status: 'current', docStatus: 'preliminary', type: concept('24323-8') },
      ...{ subject: { reference: `Patient/${one.id}` }, content: [{ attachment }] },
    });
    const { body } = await act(await settled(`resident_id=${one.id}`), 'approve');
    expect((await fhir.read(`DiagnosticReport/${body.diagnostic_report_id}`)).status).toBe('preliminary');
    await fhir.must('PUT', `DocumentReference/${document.id}`, { ...document, status: 'entered-in-error' });
    await eventually(async () => expect(await valuesOf(one)).toEqual([]));
  });

  it("reads an ORU's PDF, and stores nothing twice if the message has the results too", async () => {
    const values = [obx('NM', '1.10', { 3: 'CR^Creatinine^L' }), obx('NM', '5.6', { 3: 'K^Potassium^L' })];
    for (const [structured, status] of [
      [[], 'approved'],
      [values, 'duplicate'],
    ]) {
      const one = await resident();
      const pdf = `^application^pdf^Base64^${(await reportFor(one.printed)).toString('base64')}`;
      await overHl7(oru(pidOf(one), obr('F1'), structured, obx('ED', pdf, { 3: '11502-2^Laboratory report^LN' })));
      expect((await settled(`resident_id=${one.id}`)).status).toBe(status);
      expect(await valuesOf(one)).toEqual([1.1, 5.6]);
    }
  });

  it("holds back an ORU's PDF whose OBX is preliminary, though its OBR is final", async () => {
    const one = await resident();
    const pdf = `^application^pdf^Base64^${(await reportFor(one.printed)).toString('base64')}`;
    await overHl7(oru(pidOf(one), obr('F1', { 25: 'F' }), obx('ED', pdf, { 3: '11502-2^Report^LN', 11: 'P' })));
    expect([(await settled(`resident_id=${one.id}`)).status, await valuesOf(one)]).toEqual(['review_required', []]);
  });

  it('follows a merge, and goes with an erasure', async () => {
    const [kept, gone] = [await resident(), await resident()];
    const report = await send(reportFor(gone.printed));
    const unmatched = await send(reportFor({ name: 'Test Misread' }), { resident_id: gone.id });
    await overHl7(adt('A40', pidOf(kept), `MRG|${gone.printed.id}^^^&${MRN}&URI^MR`));
    expect((await site.admin.read(pathOf(report))).resident_id).toBe(kept.id);
    expect(ids((await site.admin.read(`/v2/resident/${kept.id}/export`)).lab_reports)).toEqual([report.id]);
    for (const { id } of [gone, kept])
      await site.admin.must('POST', `/v2/resident/${id}/erase`, { reason: 'Requested' });
    for (const one of [report, unmatched]) expect((await site.admin.get(pathOf(one))).status).toBe(404);
  });
});

it('delivers to the outside server until it takes it, and again after a refusal', async () => {
  const one = await resident();
  const answers = [503, 422];
  outside.answer = ({ text }) => (text.includes(one.printed.id) ? (answers.shift() ?? 200) : 200);
  const report = await send(reportFor(one.printed));
  const delivery = (expected) =>
    eventually(async () => expect((await site.admin.read(pathOf(report))).delivery).toMatchObject(expected));
  await delivery({ status: 'failed', attempts: 2, outcome: 'The server answered 422.' });
  await act(report, 'deliver');
  await delivery({ status: 'delivered' });

  const { headers, body } = outside.taken.find(({ text }) => text.includes(one.printed.id));
  expect([headers.authorization, body.type, body.entry.length]).toEqual(['Bearer test', 'transaction', 4]);
  // This server stands in for the other: the same ids, and the resident by identifier, change nothing.
  expect((await fhir.call('POST', '', body)).status).toBe(200);
  expect(await valuesOf(one)).toEqual([1.1, 5.6]);
});
