import jsonld from 'jsonld';
import { apiOf, badFields, ids, statuses, times } from '../support/api.js';
import { begin, valuesOf } from '../support/browser.js';
import { useDeployment } from '../support/deployment.js';
import { MISSING_ID, residentBody, unique } from '../support/factories.js';

const site = useDeployment();
const APPENDIX_A = {
  firstname: 'test_firstname',
  lastname: 'test_lastname',
  nni: '020202-0202',
  gender: '1',
  birth_date: '1949-05-01',
};
const mrn = (value = unique('MRN-')) => ({ system: 'https://ehr.example.org/mrn', value });
const found = async (criteria) => ids(await site.admin.must('POST', '/v2/resident/_search', criteria));

describe('creating', () => {
  it("takes the thesis's example and answers with the same fields", async () => {
    const { status, body, headers } = await site.admin.post('/v2/resident', APPENDIX_A);
    expect(status).toBe(201);
    expect(body).toMatchObject({ ...APPENDIX_A, gender: 1, deceased: false, warnings: [] });
    expect(headers).toMatchObject({ location: `${site.url}/v2/resident/${body.id}`, etag: '"1"' });
    expect(await site.admin.read(`/v2/resident/${body.id.toUpperCase()}`)).toEqual(body);
  });

  it('lists every bad field, nested and unknown ones too', async () => {
    const answer = await site.admin.post('/v2/resident', {
      lastname: ' ',
      gender: 3,
      birth_date: '2023-02-29',
      deceased: 'no',
      identifiers: [mrn(), { system: 'urn:x' }],
      surname: 'Typo',
    });
    expect(answer).toMatchObject({ status: 400, type: 'application/problem+json' });
    expect(badFields(answer)).toEqual([
      'birth_date',
      'deceased',
      'firstname',
      'gender',
      'identifiers[1].value',
      'lastname',
      'surname',
    ]);
  });

  it.each([
    ['a future birth date', { birth_date: '2999-01-01' }],
    ['a name of 101 characters that take two units each', { lastname: '😀'.repeat(101) }],
    ['a NUL', { lastname: 'a\0b' }],
    ['half of a surrogate pair', { lastname: 'a\ud800' }],
    ['an invisible character in the nni', { nni: 'X\u200b1' }],
    ['a padded nni', { nni: 'X1 ' }],
    ['the nni among the identifiers', { identifiers: [{ system: 'urn:rai-api:nni', value: '1' }] }],
    ['identifiers in a nested array', { identifiers: [[mrn()]] }],
  ])('refuses %s', async (_, fields) => {
    expect(badFields(await site.admin.post('/v2/resident', residentBody(fields)))).toEqual(Object.keys(fields));
  });

  it('keeps any text as it was sent, and a partial birth date', async () => {
    const fields = {
      firstname: `O'Test"; DROP TABLE resident;-- :id $1 @0`,
      lastname: '<b>假名</b> 😀\\',
      birth_date: '1931-07',
    };
    const { id } = await site.make.resident(fields);
    expect(await site.admin.read(`/v2/resident/${id}`)).toMatchObject(fields);
  });
});

describe('changing', () => {
  it('changes the fields given, clears with null, and keeps the rest', async () => {
    const before = await site.make.resident({ nni: unique('N'), gender: 2, birth_date: '1940-01-01' });
    await site.admin.must('PUT', `/v2/resident/${before.id}`, { lastname: 'Changed' });
    const { body } = await site.admin.patch(
      `/v2/resident/${before.id}`,
      { nni: null },
      { 'content-type': 'application/merge-patch+json' },
    );
    expect(body).toMatchObject({
      firstname: 'Test',
      lastname: 'Changed',
      nni: null,
      gender: 2,
      birth_date: '1940-01-01',
      version: 3,
    });
    expect(badFields(await site.admin.put(`/v2/resident/${before.id}`, { lastname: null }))).toEqual(['lastname']);
    expect(badFields(await site.admin.put(`/v2/resident/${before.id}`, { gender: null }))).toEqual(['gender']);
  });

  it('ignores read-only fields sent back, and makes no version when nothing differs', async () => {
    const resident = await site.make.resident({ identifiers: [mrn()] });
    const { body } = await site.admin.put(`/v2/resident/${resident.id}`, { ...resident, id: MISSING_ID, version: 9 });
    expect(body).toEqual(resident);
  });

  it('lets one of several writers with the same If-Match win', async () => {
    const { id } = await site.make.resident();
    const answers = await times(6, (n) =>
      site.admin.put(`/v2/resident/${id}`, { lastname: `Writer${n}` }, { 'if-match': '"1"' }),
    );
    expect(statuses(answers)).toEqual([200, 412, 412, 412, 412, 412]);
    expect((await site.admin.delete(`/v2/resident/${id}`, { 'if-match': '"1"' })).status).toBe(412);
    expect((await site.admin.delete(`/v2/resident/${id}`, { 'if-match': 'soon' })).status).toBe(400);
    expect((await site.admin.delete(`/v2/resident/${id}`, { 'if-match': '"7", W/"2"' })).status).toBe(204);
  });

  it('reads and sets single properties under the same rules', async () => {
    const path = `/v2/resident/${(await site.make.resident()).id}`;
    for (const [body, value] of [
      [{ value: 'One' }, 'One'],
      [{ lastname: 'Two' }, 'Two'],
      ['Three', 'Three'],
    ]) {
      expect((await site.admin.put(`${path}/lastname`, body)).body.value).toBe(value);
    }
    expect(await site.admin.get(`${path}/lastname`)).toMatchObject({
      body: { value: 'Three' },
      headers: { etag: '"4"' },
    });
    expect(badFields(await site.admin.put(`${path}/gender`, { value: 5 }))).toEqual(['gender']);
    expect(badFields(await site.admin.put(`${path}/gender`, {}))).toEqual(['value']);
    expect((await site.admin.put(`${path}/gender`, { value: 1 }, { 'if-match': '"1"' })).status).toBe(412);
    expect((await site.admin.get(`${path}/created_by`)).status).toBe(404);
  });

  it('deletes only a resident with no case, and keeps the row', async () => {
    const stay = await site.make.case();
    const path = `/v2/resident/${stay.resident_id}`;
    expect((await site.admin.read(path))._links.delete).toBeUndefined();
    expect(await site.admin.delete(path)).toMatchObject({
      status: 409,
      body: { dependents: [{ type: 'case', count: 1 }] },
    });

    await site.admin.must('DELETE', `/v2/case/${stay.id}`);
    const { lastname, _links } = await site.admin.read(path);
    expect((await site.admin.call(_links.delete.method, _links.delete.href)).status).toBe(204);
    expect((await site.admin.get(path)).status).toBe(404);
    expect(await found({ lastname })).toEqual([]);
    expect(await site.database.query(`SELECT lastname FROM resident WHERE id = '${stay.resident_id}'`)).toEqual([
      { lastname },
    ]);
  });
});

describe('searching', () => {
  it("finds names of several words in an app's picker, as the picker itself writes them too", async () => {
    const { id } = await site.make.resident({ firstname: 'Pia Poimi', lastname: 'von Valitsin' });
    const browser = await begin(site.url, await site.make.app('patient/*.rs'), {
      scope: 'launch/patient patient/*.rs',
    });
    await browser.signIn(await site.make.user('nurse'));
    const picked = async (find) => valuesOf((await browser.submit({ step: 'find', find })).body, 'resident');
    for (const text of ['von valit', 'pia poimi', 'pia valit', 'Pia von Valitsin', 'von Valitsin, Pia Poimi'])
      expect([text, await picked(text)]).toEqual([text, [id]]);
    expect(await picked('Pia von Muu')).toEqual([]);
  });

  it('finds by nni, birth date, ward and the whole of a long identifier', async () => {
    const identifier = mrn('9'.repeat(900));
    const { id, nni } = await site.make.resident({
      nni: unique('N'),
      birth_date: '1911-11-11',
      identifiers: [identifier],
    });
    const home = await site.make.organization();
    await site.make.case({
      resident_id: id,
      organization_id: (await site.make.organization({ parent_id: home.id })).id,
    });
    for (const criteria of [
      { nni },
      { birth_date: '1911-11-11' },
      { identifier },
      { identifiers: [mrn(), identifier] },
      { organization_id: home.id },
    ]) {
      expect(await found(criteria)).toEqual([id]);
    }
    expect(await found({ identifier: mrn('9'.repeat(899)) })).toEqual([]);
    expect(await found({ nni, deceased: true })).toEqual([]);
    expect(await found({ nni, gender: '1' })).toEqual([]);
  });

  it('refuses a name that would match everyone', async () => {
    expect(badFields(await site.admin.post('/v2/resident/_search', { lastname: '-' }))).toEqual(['lastname']);
  });

  it('takes no personal data in a URL', async () => {
    expect(badFields(await site.admin.get('/v2/residents?nni=020202-0202'))).toEqual(['nni']);
    expect(badFields(await site.admin.post('/v2/resident/_search?lastname=x', {}))).toEqual(['lastname']);
  });

  it('pages without skipping or repeating while residents come and go', async () => {
    const lastname = unique('Paged');
    const made = [];
    for (let count = 0; count < 7; count++) made.push(await site.make.resident({ lastname }));
    const first = await site.admin.post('/v2/resident/_search?limit=3', { lastname });
    await site.admin.must('DELETE', `/v2/resident/${made[0].id}`);
    made.push(await site.make.resident({ lastname }));
    expect(first.next).not.toContain(lastname);
    expect(ids([...first.body, ...(await site.admin.allPages(first.next, { lastname }))])).toEqual(ids(made));
    expect(await site.admin.allPages('/v2/residents?limit=4')).toEqual(
      await site.admin.read('/v2/residents?limit=1000'),
    );
  });

  it.each(['limit=0', 'limit=1001', 'limit=1&limit=2', 'cursor=nonsense'])('refuses ?%s', async (query) => {
    expect(badFields(await site.admin.get(`/v2/residents?${query}`))).toEqual([query.split('=')[0]]);
  });
});

describe('a retried sync', () => {
  it('upserts once, however many times and however concurrently it is sent', async () => {
    const body = residentBody({ identifier: mrn() });
    const answers = await times(8, () => site.admin.post('/v2/resident/_upsert', body));
    expect(statuses(answers)).toEqual([...Array(7).fill(200), 201]);
    expect(new Set(answers.map(({ body }) => `${body.id} ${body.version}`)).size).toBe(1);
    expect((await site.eventOf(answers.find(({ status }) => status === 201))).action).toBe('create');
  });

  it("keeps other senders' identifiers when it updates", async () => {
    const [ours, theirs] = [mrn(), { system: 'urn:other', value: unique('') }];
    const { id } = await site.make.resident({ identifiers: [theirs, ours], gender: 2 });
    const { body } = await site.admin.post(
      '/v2/resident/_upsert',
      residentBody({ identifier: ours, lastname: 'Renamed' }),
    );
    expect(body).toMatchObject({ id, lastname: 'Renamed', gender: 2, identifiers: [theirs, ours] });
  });

  it('creates once for an Idempotency-Key, also when the repeats overlap', async () => {
    const [body, key] = [residentBody(), { 'idempotency-key': unique('key') }];
    const answers = await times(6, () => site.admin.post('/v2/resident', body, key));
    const reordered = await site.admin.post(
      '/v2/resident',
      { lastname: body.lastname, firstname: body.firstname },
      key,
    );
    expect(statuses(answers)).toEqual(Array(6).fill(201));
    expect(reordered).toMatchObject({
      body: answers[0].body,
      headers: { 'idempotent-replayed': 'true', location: answers[0].headers.location },
    });
    expect(await found({ lastname: body.lastname })).toEqual([answers[0].body.id]);
    expect(await site.eventOf(reordered)).toMatchObject({ resident_ids: [reordered.body.id], changed_fields: [] });
  });

  it("refuses a key that was used for another request, but not a failed request's or another caller's", async () => {
    const key = { 'idempotency-key': unique('key') };
    expect((await site.admin.post('/v2/resident', {}, key)).status).toBe(400);
    expect((await site.admin.post('/v2/resident', residentBody(), key)).status).toBe(201);
    expect((await site.admin.post('/v2/resident', residentBody(), key)).status).toBe(422);
    expect((await (await site.make.scoped('resident:write')).post('/v2/resident', residentBody(), key)).status).toBe(
      201,
    );
    expect((await site.admin.post('/v2/resident', residentBody(), { 'idempotency-key': 'k'.repeat(201) })).status).toBe(
      400,
    );
  });
});

describe('hypermedia', () => {
  it("offers only what the caller's scope allows", async () => {
    const { id, _links } = await site.make.resident();
    expect(Object.keys(_links)).toEqual(['self', 'cases', 'assessments', 'fhir', 'update', 'open_case', 'delete']);
    const reader = await site.make.scoped('resident:read');
    expect(Object.keys((await reader.read(`/v2/resident/${id}`))._links)).toEqual(['self']);
  });

  it('gives JSON-LD that a processor reads as linked resources', async () => {
    const stay = await site.make.case({ resident_id: (await site.make.resident({ lastname: 'Linked' })).id });
    const [resident, iri] = [`${site.url}/v2/resident/${stay.resident_id}`, `${site.url}/v2/case/${stay.id}`];
    const linked = apiOf(site.url, site.admin.token);
    const { type, body } = await linked.get(`${resident}/cases`, { accept: 'application/ld+json' });
    expect(type).toBe('application/ld+json');
    const triples = await jsonld.toRDF(body, { format: 'application/n-quads' });
    expect(triples).toContain(`<${resident}> <https://schema.org/familyName> "Linked" .`);
    expect(triples).toContain(`<${iri}> <urn:rai-api:vocabulary:resident_id> <${resident}> .`);
    expect(triples).toContain(
      `<${iri}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:rai-api:vocabulary:Case> .`,
    );
    const page = await linked.get('/v2/residents?limit=2', { accept: 'application/ld+json' });
    expect(page.body['@graph'].map((node) => node['@type'])).toEqual(['Resident', 'Resident']);
  });
});

describe("a resident's cases", () => {
  it('are given with the resident, by start date', async () => {
    const later = await site.make.case({ start_date: '2026-05-01' });
    const earlier = await site.make.case({ resident_id: later.resident_id.toUpperCase(), start_date: '2025-01-01' });
    const resident = await site.admin.read(`/v2/resident/${later.resident_id}/cases`);
    expect(resident).toMatchObject({ id: later.resident_id, firstname: 'Test' });
    expect(ids(resident.cases)).toEqual([earlier.id, later.id]);
    expect(await site.admin.read(`/v2/case/${later.id}`)).toEqual(later);
  });

  it('are refused with every missing and malformed field named', async () => {
    const answer = await site.admin.post('/v2/case', { start_date: '1.2.2026' });
    expect(badFields(answer)).toEqual(['organization_id', 'resident_id', 'start_date']);
  });
});
