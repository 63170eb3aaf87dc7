import { asClient, ids, times } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import * as cda from '../support/ccda.js';
import { useDeployment } from '../support/deployment.js';
import { unique, WHOLE_FORM } from '../support/factories.js';
import { concept, fhirOf, observation, patient, post, to, urn } from '../support/fhir.js';
import { ackIn, obr, obx, oru, pid } from '../support/hl7.js';
import { formOf, labResident, POTASSIUM, reportFor, UNKNOWN } from '../support/lab.js';
import { receiver } from '../support/receiver.js';

const site = useDeployment({ RAI_OUTBOUND_ALLOW: '127.0.0.1' });
const fhir = () => fhirOf(site.admin);
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const alertsOf = (id, more = '') => site.admin.allPages(`/v2/alerts?resident_id=${id}${more}`);
const statesOf = async (id) => (await alertsOf(id)).map((one) => `${one.status} ${one.source_status}`).reverse();
const acknowledge = ({ id }, body) => site.admin.must('POST', `/v2/alert/${id}/acknowledge`, body);
const about = (id) => ({ subject: { reference: `Patient/${id}` } });
const flagged = (code) => [concept(code, 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation')];
const potassium = (id, value, fields) =>
  observation({
    ...about(id),
    code: concept('2823-3', undefined, 'Potassium'),
    effectiveDateTime: '2026-03-01T07:00:00Z',
    valueQuantity: { value, unit: 'mmol/L' },
    interpretation: flagged('HH'),
    ...fields,
  });
const disclosure = (id, fields) =>
  observation({ ...about(id), code: concept('54652-3'), valueCodeableConcept: concept('LA33-6'), ...fields });
const PHQ_9 = {
  ...WHOLE_FORM,
  ...Object.fromEntries([...'CDEFGHI'].flatMap((letter) => [1, 2].map((column) => [`D0150${letter}${column}`, '0']))),
  D0150A2: '2',
};
const DISCLOSED = { ...PHQ_9, D0150I1: '1', D0150I2: '1' };

async function resultOfNewResident(fields) {
  const { id } = await site.make.resident();
  return { id, result: await fhir().create(potassium(id, 6.8, fields)) };
}

it('tells a ward of a critical result, by a list, an event and a Flag, until a nurse acknowledges it', async () => {
  const hook = await receiver();
  const webhook = await site.admin.must('POST', '/v2/webhook', { url: hook.url, events: ['alert.raised'] });
  const { resident_id, organization_id } = await site.make.case();
  const nurse = await site.make.signedIn(['nurse', organization_id]);
  const result = await fhir().create(potassium(resident_id, 6.8));

  const listed = await nurse.get(`/v2/alerts?organization_id=${organization_id}&status=open`);
  const [alert] = listed.body;
  expect(listed.body).toMatchObject([
    {
      resident_id,
      flag: 'critical_result',
      detail: 'Potassium 6.8 mmol/L, critically high',
      sources: [{ resource: `Observation/${result.id}`, status: 'current' }],
    },
  ]);
  expect((await site.eventOf(listed)).resident_ids).toEqual([resident_id]);
  const [{ body }] = await hook.got(1);
  await site.admin.must('DELETE', `/v2/webhook/${webhook.id}`);
  await hook.close();
  expect(body.data).toEqual({ id: alert.id, version: 1, resident_id, url: alert._links.self.href });
  expect(await site.admin.read('/v2/changes')).toContainEqual(expect.objectContaining({ id: body.id }));
  const [flag] = await fhirOf(nurse).all(`Flag?patient=${resident_id}`);
  expect(flag).toMatchObject({ id: alert.id, status: 'active', code: { coding: [{ code: 'critical_result' }] } });
  expect((await fhir().must('POST', 'Flag/$validate', flag)).issue.map(({ severity }) => severity)).not.toContain(
    'error',
  );
  expect((await fhir().put({ ...flag, status: 'inactive' })).status).toBe(409);

  const path = `/v2/alert/${alert.id}`;
  const outsider = await site.make.signedIn(['nurse', (await site.make.organization()).id]);
  expect([await outsider.read('/v2/alerts'), (await outsider.post(`${path}/acknowledge`)).status]).toEqual([[], 404]);

  const done = await nurse.post(`${path}/acknowledge`, { note: 'The doctor has been told.' });
  expect(done.body).toMatchObject({ status: 'acknowledged', acknowledged_by: { user_id: nurse.user.id }, version: 2 });
  expect(await site.eventOf(done)).toMatchObject({ resource_type: 'alert', resident_ids: [resident_id] });
  expect(await acknowledge(alert)).toMatchObject({ note: 'The doctor has been told.', version: 2 });
  expect((await site.admin.post(`${path}/acknowledge`, { note: 'Another' })).status).toBe(409);
  expect(await fhir().read(`Flag/${alert.id}`)).toMatchObject({ status: 'inactive', meta: { versionId: '2' } });
  expect(await alertsOf(resident_id, '&status=open')).toEqual([]);

  await nurse.must('POST', `${path}/reopen`, { reason: 'The wrong row' });
  expect(await nurse.read(path)).toMatchObject({ status: 'open', note: null, reopening: { reason: 'The wrong row' } });
  expect((await fhir().read(`Flag/${alert.id}`)).status).toBe('active');
  expect((await nurse.post(`${path}/reopen`, { reason: 'Again' })).status).toBe(409);
});

it("is listed for a resident's present ward, or else for their last one", async () => {
  const stay = await site.make.case();
  const ward = await site.make.organization();
  await fhir().create(potassium(stay.resident_id, 6.8));
  const counts = () =>
    Promise.all(
      [stay.organization_id, ward.id].map(
        async (id) => (await site.admin.read(`/v2/alerts?organization_id=${id}`)).length,
      ),
    );
  const next = await site.admin.must('POST', `/v2/case/${stay.id}/transfer`, {
    organization_id: ward.id,
    date: daysAgo(2),
  });
  expect(await counts()).toEqual([0, 1]);
  await site.admin.must('PUT', `/v2/case/${next.id}`, { end_date: daysAgo(1) });
  expect(await counts()).toEqual([0, 1]);
});

describe('a result', () => {
  it('raises one alert however often and at once it is sent, and another when it is graver or new', async () => {
    const { id } = await site.make.resident();
    const [result] = await times(6, () => fhir().create(potassium(id, 6.8)));
    await acknowledge((await alertsOf(id))[0]);
    await fhir().store({ ...result, status: 'amended', valueQuantity: { value: 6.5, unit: 'mmol/L' } });
    expect(await statesOf(id)).toEqual(['acknowledged current']);

    await fhir().store({ ...result, status: 'corrected', valueQuantity: { value: 7.4, unit: 'mmol/L' } });
    await fhir().create(potassium(id, 6.8, { effectiveDateTime: '2026-03-01T13:00:00Z' }));
    await fhir().create(potassium(id, 4.1, { interpretation: flagged('N') }));
    expect(await statesOf(id)).toEqual(['acknowledged current', 'open current', 'open current']);
  });

  it.each([
    ['changed', (result) => fhir().store({ ...result, interpretation: flagged('N') })],
    ['withdrawn', (result) => fhir().store({ ...result, status: 'entered-in-error' })],
    ['deleted', (result) => fhir().must('DELETE', `Observation/${result.id}`)],
  ])('leaves its alert open when it is %s', async (state, change) => {
    const { id, result } = await resultOfNewResident();
    await change(result);
    expect(await statesOf(id)).toEqual([`open ${state}`]);
  });

  it('raises an alert for the resident to whom it is refiled, and keeps neither from being erased', async () => {
    const { id, result } = await resultOfNewResident();
    const other = await site.make.resident();
    await fhir().store({ ...result, ...about(other.id) });
    expect([await statesOf(id), await statesOf(other.id)]).toEqual([['open refiled'], ['open current']]);
    await site.admin.must('POST', `/v2/resident/${other.id}/erase`, { reason: 'Requested' });
    expect([await statesOf(id), await statesOf(other.id)]).toEqual([['open refiled'], []]);
  });

  it('raises its alert with the transaction that stores it and its Patient, or not at all', async () => {
    const fullUrl = urn();
    const entries = [post(potassium('', 6.8, { subject: { reference: fullUrl } })), post(patient(), { fullUrl })];
    const { body } = await fhir().transaction(entries);
    const id = body.entry[1].response.location.match(/Patient\/([^/]+)/)[1];
    expect((await fhir().transaction([post(potassium(id, 7.7)), post(potassium('nobody', 7))])).status).toBe(400);
    expect(await statesOf(id)).toEqual(['open current']);
  });

  it('raises it by HL7, once for a resend', async () => {
    const mrn = unique('M');
    const send = async (value) => {
      const text = oru(pid(mrn, { 5: `${mrn}^Test` }), obr(mrn), obx('NM', value, { 6: 'mmol/L', 8: 'LL' }));
      const ack = await site.admin.must('POST', '/v2/hl7', Buffer.from(text), { 'content-type': 'text/plain' });
      expect(ackIn(ack).code).toBe('AA');
    };
    await site.admin.must(
      'POST',
      '/v2/hl7',
      Buffer.from(oru(pid(mrn, { 5: `${mrn}^Test` }), obr('F0'), obx('NM', '4'))),
    );
    for (const value of ['2.10', '2.10', '2.3']) await send(value);
    const [{ id }] = await site.admin.must('POST', '/v2/resident/_search', { lastname: mrn });
    expect(await alertsOf(id)).toMatchObject([{ detail: 'Potassium 2.10 mmol/L, critically low' }]);
  });

  it("raises it by a laboratory's own marks in OBX-8", async () => {
    const mrn = unique('M');
    const marks = ['C', 'PH', 'PL', 'CH', 'CL', '>>', '<<', '>', '<', 'AC'];
    const results = marks.map((mark, at) =>
      obx('NM', '7', { 1: String(at + 1), 3: `T${at}^Test ${mark}^L`, 6: 'mmol/L', 8: mark }),
    );
    await site.admin.must('POST', '/v2/hl7', Buffer.from(oru(pid(mrn, { 5: `${mrn}^Test` }), obr(mrn), ...results)));
    const [{ id }] = await site.admin.must('POST', '/v2/resident/_search', { lastname: mrn });
    expect((await alertsOf(id)).map(({ detail }) => detail).sort()).toEqual(
      [
        'Test C 7 mmol/L, critical',
        ...['PH', 'CH', '>>'].map((mark) => `Test ${mark} 7 mmol/L, critically high`),
        ...['PL', 'CL', '<<'].map((mark) => `Test ${mark} 7 mmol/L, critically low`),
      ].sort(),
    );
  });

  it('raises it by C-CDA', async () => {
    const number = unique('C');
    const critical = cda.result('2823-3', `${cda.pq('6.9', 'mmol/L')}<interpretationCode code="AA"/>`);
    const xml = cda.document(cda.section('30954-2', [cda.organizer(critical)]), {
      ids: `<id root="2.999.2" extension="${number}"/>`,
    });
    const given = { inputData: xml, inputDataType: 'Ccda', rootTemplate: 'CCD' };
    const parameter = Object.entries(given).map(([name, valueString]) => ({ name, valueString }));
    await fhir().must(
      'POST',
      '',
      await fhir().must('POST', '$convert-data', { resourceType: 'Parameters', parameter }),
    );
    const [id] = await fhir().ids(`Patient?identifier=${number}`);
    expect(await statesOf(id)).toEqual(['open current']);
  });

  it('raises it by a lab report that says only "CRITICAL"', async () => {
    const { id, printed } = await labResident(site.make);
    const rows = [{ ...POTASSIUM, value: '6.9', flag: 'CRITICAL' }];
    const report = await site.admin.must('POST', '/v2/lab-report', formOf(await reportFor(printed, { rows })));
    expect(report).toMatchObject({ status: 'approved', results: [{ flag: 'HH' }] });
    expect(await alertsOf(id)).toMatchObject([{ detail: 'Potassium 6.9 mmol/L, critically high' }]);
  });

  it('raises it by an import only if it is recent', async () => {
    const id = unique('imported');
    const lines = [3, 85, 100, 2000].map((days) =>
      potassium(id, 6.8, { id: unique('o'), effectiveDateTime: daysAgo(days) }),
    );
    for (let round = 0; round < 2; round++)
      await bulkOf(site.admin).import([...lines, patient({ id, name: [{ family: id }] })]);
    expect((await alertsOf(id)).map(({ found_at }) => found_at).sort()).toEqual([daysAgo(85), daysAgo(3)]);
    expect(await fhir().ids(`Observation?patient=${id}`)).toHaveLength(4);
  });
});

describe('self-harm', () => {
  it('is raised by the record, and not again by the answer that is prefilled from it', async () => {
    const { id: case_id, resident_id: id } = await site.make.case();
    await fhir().create(disclosure(id, { effectiveDateTime: '2026-01-30' }));
    const { D0150I1, D0150I2, ...answers } = PHQ_9;
    const draft = await site.make.assessment({ case_id, answers });
    await site.admin.must('POST', `/v2/assessment/${draft.id}/prefill`);
    expect(await alertsOf(id)).toMatchObject([{ sources: [{ assessment_id: null }, { assessment_id: draft.id }] }]);
  });

  it('is raised by a response to one of our instruments, in either version', async () => {
    for (const version of [1, 2]) {
      const { resident_id: id } = await site.make.case();
      await fhir().create({
        ...{ resourceType: 'QuestionnaireResponse', status: 'in-progress', ...about(id) },
        questionnaire: `urn:rai-api:instrument:mds3-core|${version}`,
        item: [{ linkId: 'D0150I1', answer: [{ valueCoding: { code: '1' } }] }],
      });
      expect(await alertsOf(id)).toMatchObject([
        { flag: 'self_harm', sources: [{ assessment_id: expect.any(String) }] },
      ]);
    }
  });

  it("is raised by a response whose question only its stored Questionnaire's code tells", async () => {
    const { id } = await site.make.resident();
    const url = `https://forms.example.org/${unique('mood')}`;
    const item = [{ linkId: 'q9', type: 'choice', code: concept('44260-8').coding }];
    await fhir().create({ resourceType: 'Questionnaire', status: 'active', url, item });
    const respond = (linkId, code) =>
      fhirOf(sender).create({
        ...{ resourceType: 'QuestionnaireResponse', status: 'completed', questionnaire: url, ...about(id) },
        item: [{ linkId, answer: [{ valueCoding: concept(code).coding[0] }] }],
      });
    const sender = await site.make.scoped('system/QuestionnaireResponse.c');
    await respond('q9', 'LA6568-5');
    await respond('q1', 'LA6571-9');
    const response = await respond('q9', 'LA6569-3');
    await fhir().must('DELETE', `QuestionnaireResponse/${response.id}`);
    expect(await alertsOf(id)).toMatchObject([{ detail: 'PHQ-9 item 9: several days', source_status: 'deleted' }]);
  });
});

it("follows its resident's merge, unmerge and export, and one raised meanwhile follows its source", async () => {
  const kept = await site.make.resident();
  const { id: case_id, resident_id: gone } = await site.make.case();
  await fhir().create(potassium(gone, 6.8));
  const sodium = await fhir().create(potassium(gone, 118, { code: concept('2951-2'), interpretation: undefined }));
  const parties = { source_id: gone, reason: 'Registered twice' };
  await site.admin.must('POST', `/v2/resident/${kept.id}/merge`, parties);
  await acknowledge((await alertsOf(kept.id))[0]);

  await site.make.assessment({ case_id, answers: DISCLOSED });
  await fhir().store({ ...sodium, ...about(kept.id), interpretation: flagged('LL') });
  const assigned = await fhir().create(potassium(kept.id, 7.1));
  await fhir().create(potassium(kept.id, 7.2));
  const held = async (id) => {
    const { alerts } = await site.admin.read(`/v2/resident/${id}/export`);
    expect((await fhir().ids(`Flag?patient=${id}`)).sort()).toEqual(ids(alerts).sort());
    return alerts.length;
  };
  expect(await held(kept.id)).toBe(5);
  await site.admin.must('POST', `/v2/resident/${kept.id}/unmerge`, {
    ...parties,
    assign_to_source: [to(assigned).reference],
  });
  expect([await held(kept.id), await held(gone)]).toEqual([1, 4]);
  await site.admin.must('POST', `/v2/resident/${gone}/erase`, { reason: 'Requested' });
  expect(await alertsOf(gone)).toEqual([]);
});

it('raises at an upgrade the alerts of recent findings about the living, once', async () => {
  const { id: case_id, resident_id: id } = await site.make.case({ start_date: daysAgo(400) });
  const dead = await site.make.resident();
  for (const days of [5, 300]) {
    for (const one of [id, dead.id]) await fhir().create(potassium(one, 6.8, { effectiveDateTime: daysAgo(days) }));
    await site.make.assessment({ case_id, reference_date: daysAgo(days), answers: DISCLOSED });
  }
  await site.admin.must('PUT', `/v2/resident/${dead.id}`, { deceased: true });
  const known = await resultOfNewResident({ effectiveDateTime: daysAgo(1) });
  const queued = await labResident(site.make);
  const rows = [{ ...POTASSIUM, value: '7.2', flag: 'HH' }, UNKNOWN];
  for (const days of [5, 300])
    await site.admin.must(
      'POST',
      '/v2/lab-report',
      formOf(await reportFor(queued.printed, { rows, date: daysAgo(days) })),
    );
  await site.database.query(`DELETE FROM alert WHERE resident_id IN ('${id}', '${dead.id}', '${queued.id}')`);
  await site.database.query('DELETE FROM migration WHERE "timestamp" IN (1797700002610, 1797700003100)');

  const system = await asClient((await site.start()).url);
  expect(await system.read(`/v2/alerts?resident_id=${id}`)).toMatchObject([
    { flag: 'self_harm', found_at: daysAgo(5) },
    { flag: 'critical_result', found_at: daysAgo(5) },
  ]);
  expect([await statesOf(dead.id), await statesOf(known.id)]).toEqual([[], ['open current']]);
  expect(await alertsOf(queued.id)).toMatchObject([
    { detail: expect.stringContaining('unverified'), found_at: expect.stringContaining(daysAgo(5)) },
  ]);
  const events = await system.read(`/v2/audit-events?resident_id=${id}&action=update`);
  expect(events.filter(({ resource_type }) => resource_type === 'alert')).toHaveLength(2);
});
