import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { promisify } from 'node:util';
import { generate } from 'selfsigned';
import simple from 'simple-hl7';
import { asClient, ids, times } from '../support/api.js';
import { MISSING_ID, unique } from '../support/factories.js';
import { adt, frame, message, mllp, mllpPortOf, msh, obr, obx, oru, pid, segment } from '../support/hl7.js';
import { rai } from '../support/process.js';
import { accepted, client, east, failed, fhir, port, post, SCOPE, sender, site, stay, west } from '../support/feed.js';

describe('over MLLP', () => {
  it('takes a stay from admission to discharge from an unchanged simple-hl7', async () => {
    const { text, periods, resident } = stay();
    const tcp = simple.Server.createTcpClient({ host: '127.0.0.1', port, keepalive: true });
    const seen = [];
    for (const data of [
      text('A01', '0201', { 3: 'EAST^1' }),
      text('A02', '0210', { 3: 'west^2' }),
      text('A03', '0301', { 3: 'WEST', 45: '202603010030' }),
    ]) {
      const sent = new simple.Parser().parse(data);
      const msa = (await promisify(tcp.send.bind(tcp))(sent)).getSegment('MSA');
      expect([msa.getField(1), msa.getField(2)]).toEqual(['AA', sent.header.getField(8)]);
      seen.push(...(await periods()));
    }
    tcp.close();
    expect(seen).toEqual([
      [east, '2026-02-01', null],
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-10', null],
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-10', '2026-03-01'],
    ]);
    const id = await resident();
    expect(await fhir.all(`Encounter?patient=${id}`)).toMatchObject([
      { status: 'finished', period: { start: '2026-02-01T10:00:00+02:00', end: '2026-03-01T00:30:00+02:00' } },
    ]);
    const imports = await site.admin.read(`/v2/audit-events?resident_id=${id}&action=import`);
    expect(imports).toEqual(
      Array(3).fill(expect.objectContaining({ client_id: client.id, ip: '127.0.0.1', outcome: 'success' })),
    );
  });

  it('answers frames in their order however they are cut, in their own charset', async () => {
    const mrn = unique('M');
    const latin = Buffer.from(
      message(msh('ADT^A28', { 4: 'Kotilä', 10: 'one', 18: '8859/1' }), pid(mrn, { 5: 'Äijälä^Testi' })),
      'latin1',
    );
    const bytes = Buffer.concat(
      [latin, message(msh('QRY^A19', { 10: 'two' })), message(msh('ADT^A08', { 10: 'three' }), 'PID|1')].map(frame),
    );
    const acks = await mllp(port, [bytes.subarray(0, 30), bytes.subarray(30)]);
    expect(acks.map(({ code, controlId }) => [code, controlId])).toEqual([
      ['AA', 'one'],
      ['AR', 'two'],
      ['AE', 'three'],
    ]);
    expect([acks[0].text.split('|')[5], acks[2].reason]).toEqual([
      'Kotilä',
      expect.stringContaining('PID-3 has no identifier'),
    ]);
    expect((await fhir.all(`Patient?identifier=${mrn}`))[0].name[0].family).toBe('Äijälä');
  });

  it('rejects a stranger, audits it and keeps nothing, and rejects what is not framed', async () => {
    const { text, resident } = stay();
    const [ack] = await mllp(port, [frame(text('A01', '0201'))], (options) =>
      connect({ ...options, localAddress: '127.0.0.2' }),
    );
    expect([ack.code, ack.reason, await resident()]).toEqual(['AR', expect.stringContaining('enrolled'), undefined]);
    expect(await site.admin.read('/v2/audit-events?action=import&outcome=denied')).toMatchObject([
      { ip: '127.0.0.2', detail: 'unknown MLLP sender' },
    ]);
    expect(await mllp(port, [text('A01', '0201')])).toMatchObject([
      { code: 'AR', reason: expect.stringContaining('framed') },
    ]);
  });

  it('knows a sender by its certificate over TLS', async () => {
    const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
    const [server, own, other] = await times(3, () =>
      generate([{ name: 'commonName', value: 'test' }], { keyType: 'ec', algorithm: 'sha256', extensions }),
    );
    const [cert, key] = ['cert', 'key'].map((name) => join(site.database.dataDir, name));
    writeFileSync(cert, server.cert);
    writeFileSync(key, server.private);
    const { id } = await site.admin.must('POST', '/v2/client', {
      name: 'Lab',
      scope: SCOPE,
      grant_types: ['client_credentials'],
      certificates: [own.cert],
    });
    await site.admin.must('POST', '/v2/hl7-sender', { name: 'Lab', client_id: id });
    const secure = await site.start({ RAI_MLLP_TLS_CERT: cert, RAI_MLLP_TLS_KEY: key });
    const sendAs = async (pair) =>
      mllp(await mllpPortOf(secure), [frame(adt('A28', pid(unique('M'))))], (options) =>
        connectTls({
          ...options,
          socket: connect({ ...options, localAddress: '127.0.0.2' }),
          ca: server.cert,
          cert: pair.cert,
          key: pair.private,
        }),
      );
    expect([(await sendAs(own))[0].code, (await sendAs(other))[0].code]).toEqual(['AA', 'AR']);
    expect((await secure.stop()).code).toBe(0);
  });
});

describe('results', () => {
  it('are amended by a correction, which a late resend does not undo', async () => {
    const { mrn, resident } = stay();
    const report = (status, issued, ...results) => oru(pid(mrn), obr('F1', { 22: issued, 25: status }), ...results);
    const first = [obx('NM', '6.9', { 8: 'HH' }), obx('NM', '140', { 3: '2951-2^Sodium^LN' })];
    await accepted(report('F', '202603010800', first));
    await accepted(report('C', '202603010900', obx('NM', '4.1', { 11: 'C' })));
    expect((await accepted(report('F', '202603010800', first))).reason).toContain('A later state');
    const [stored, ...others] = await fhir.all(`DiagnosticReport?patient=${await resident()}`);
    const potassium = await fhir.read(stored.result[0].reference);
    expect([others, stored.status, stored.result.length]).toEqual([[], 'corrected', 2]);
    expect([
      potassium.status,
      potassium.valueQuantity.value,
      potassium.interpretation,
      potassium.meta.versionId,
    ]).toEqual(['corrected', 4.1, undefined, '2']);
  });

  it('of one code are told apart by their times when only one is corrected', async () => {
    const { mrn, resident } = stay();
    const at = (hour, value, status = 'F') => obx('NM', value, { 11: status, 14: `20260301${hour}00` });
    await accepted(oru(pid(mrn), obr('F1'), at('07', '5'), at('09', '9')));
    await accepted(oru(pid(mrn), obr('F1', { 25: 'C' }), at('09', '8', 'C')));
    const results = await fhir.all(`Observation?patient=${await resident()}&_sort=date`);
    expect(results.map(({ valueQuantity }) => valueQuantity.value)).toEqual([5, 8]);
  });

  it('with another birth date are refused and kept, and stored by a replay once that is put right', async () => {
    const { mrn, resident } = stay();
    await accepted(adt('A28', pid(mrn)));
    const data = oru(pid(mrn, { 7: '19380420' }), obr('F1'), obx('NM', '4.1'));
    const [{ code, controlId }] = [await post(data), await post(data)];
    const kept = await failed(controlId);
    expect([code, kept.attempts, await fhir.ids(`Observation?patient=${await resident()}`)]).toEqual(['AE', 2, []]);
    expect(JSON.stringify(await site.database.query('SELECT * FROM hl7_message'))).not.toContain(mrn);
    expect((await rai(['keys', 'rotate'], site.database.env)).code).toBe(0);
    expect(await site.admin.read(kept._links.self.href)).toMatchObject({
      content: data,
      reason: expect.stringContaining('birth date differs'),
    });
    const limited = await site.make.signedIn(['administrator', east]);
    expect((await limited.get(kept._links.self.href)).status).toBe(403);

    await site.admin.must('PUT', `/v2/resident/${await resident()}`, { birth_date: '1938-04-20' });
    expect(await site.admin.must('POST', kept._links.replay.href)).toMatchObject({ status: 'accepted', attempts: 3 });
    expect([
      (await site.admin.post(kept._links.replay.href)).status,
      await fhir.ids(`Observation?patient=${await resident()}`),
    ]).toEqual([409, [expect.any(String)]]);
    await site.admin.must('DELETE', kept._links.self.href);
    expect((await site.admin.get(kept._links.self.href)).status).toBe(404);
  });
});

it('commits each message of a batch alone, and nothing of one that fails', async () => {
  const [good, bad] = [stay(), stay()];
  await bad.send('A01', '0201', { 3: 'EAST' });
  await site.make.completed({ case_id: (await bad.cases())[0].id, reference_date: '2026-02-20' });
  const { text } = await post(
    ['BHS|^~\\&', bad.text('A03', '0210', { 3: 'EAST' }), good.text('A01', '0201', { 3: 'EAST' }), 'BTS|2'].join('\r'),
  );
  expect(text.match(/MSA\|\w+/g)).toEqual(['MSA|AE', 'MSA|AA']);
  expect([
    (await fhir.all(`Encounter?patient=${await bad.resident()}`))[0].status,
    (await good.periods()).length,
  ]).toEqual(['in-progress', 1]);
});

describe('a sender', () => {
  const add = (fields, api = site.admin) => api.post('/v2/hl7-sender', { name: 'Test', ...fields });

  it("stores with its client's rights alone, and with its own templates", async () => {
    const narrow = await site.make.client('hl7:write system/Patient.cruds');
    const [api, { mrn, text, resident }] = [await asClient(site.url, narrow), stay()];
    expect([await post(text('A01', '0201'), api), await resident()]).toEqual([
      expect.objectContaining({ code: 'AR', reason: expect.stringContaining('system/Encounter') }),
      undefined,
    ]);

    const template = `{% assign s = msg | get_first_segments: 'ZPI' %}{"resourceType": "Patient", "identifier": [{"value": "{{ s.ZPI.1.Value }}"}]}`;
    await site.admin.must('PUT', '/fhir/templates/odd%2FZPI_Z01', Buffer.from(template));
    const { body } = await add({ client_id: narrow.id, template_folder: 'odd' });
    const odd = () => message(msh('ZPI^Z01'), segment('ZPI', { 1: mrn }));
    expect([(await post(odd(), api)).code, await resident()]).toEqual(['AA', expect.any(String)]);
    await site.admin.must('PUT', body._links.self.href, { active: false });
    expect((await post(odd(), api)).code).toBe('AR');
    await site.admin.must('DELETE', body._links.self.href);
    expect(ids(await site.admin.read('/v2/hl7-senders'))).not.toContain(body.id);
  });

  it('is set up only by one who holds the rights that it gets, and is checked', async () => {
    const { id: client_id } = await site.make.client(SCOPE);
    const clerk = await site.make.scoped('hl7-sender:write');
    expect([
      (await add({ client_id }, clerk)).status,
      (await clerk.put(sender._links.self.href, { addresses: ['127.0.0.9'] })).status,
    ]).toEqual([403, 403]);
    for (const fields of [{ client_id: client.id }, { client_id, addresses: ['127.0.0.1'] }])
      expect((await add(fields)).status).toBe(409);
    const ward = { code: 'A', organization_id: east };
    for (const fields of [
      { client_id: MISSING_ID },
      { time_zone: 'Mars' },
      { charset: 'none' },
      { wards: [ward, ward] },
      { wards: [{ ...ward, organization_id: MISSING_ID }] },
    ])
      expect((await add({ client_id, ...fields })).status).toBe(400);
    expect(
      (await site.admin.put(sender._links.self.href, await site.admin.read(sender._links.self.href))).body.version,
    ).toBe(1);
  });
});

it("finds a sender's own template by EVN-1, where a message of version 2.1 has its event", async () => {
  const own = await site.make.client(SCOPE);
  await site.admin.must('POST', '/v2/hl7-sender', { name: 'Old', client_id: own.id, template_folder: 'old' });
  const template = Buffer.from('{"resourceType": "Patient", "id": "by-own-template"}');
  await site.admin.must('PUT', '/fhir/templates/old%2FADT_A28', template, { 'content-type': 'text/plain' });
  const data = message(msh('ADT', { 12: '2.1' }), 'EVN|A28|202602011000', pid(unique('M')));
  expect((await post(data, await asClient(site.url, own))).code).toBe('AA');
  expect(await fhir.ids('Patient?_id=by-own-template')).toEqual(['by-own-template']);
  expect(await site.admin.read(`/v2/hl7-messages?client_id=${own.id}`)).toMatchObject([{ type: 'ADT_A28' }]);
});
