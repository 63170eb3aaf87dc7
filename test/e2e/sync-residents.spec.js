import { text } from 'node:stream/consumers';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';
import { listen, sendJson } from '../support/loopback.js';
import { AINO, EINO, number, patientOf } from '../support/people.js';
import { rai } from '../support/process.js';

const site = useDeployment();
let mock, held, pushed;
beforeEach(async () => {
  [held, pushed] = [[], []];
  mock = await listen(async (request, response) => {
    const [, type, id] = new URL(request.url, mock.url).pathname.split('/');
    if (request.method !== 'GET') {
      pushed.push(JSON.parse(await text(request)));
      return sendJson(response, { ...pushed.at(-1), id: 'pushed' });
    }
    const found = held.filter((one) => one.resourceType === type && (id ?? one.id) === one.id);
    return sendJson(
      response,
      id ? found[0] : { resourceType: 'Bundle', type: 'searchset', entry: found.map((resource) => ({ resource })) },
    );
  });
});
afterEach(() => mock.close());

function run(...resources) {
  held = resources;
  return rai(['sync', mock.url], { ...site.database.env, RAI_OUTBOUND_ALLOW: '127.0.0.1', RAI_PUBLIC_URL: site.url });
}
const result = (id) => observation({ id: unique('o'), subject: { reference: `Patient/${id}` } });
const read = ({ id }) => site.admin.read(`/v2/resident/${id}`);
const resultsOf = async ({ id }) => (await fhirOf(site.admin).ids(`Observation?patient=${id}&code=718-7`)).length;

async function aino() {
  const identifier = number();
  const resident = await site.make.resident({ ...AINO, identifiers: [identifier] });
  return {
    ...resident,
    as: (person, more) => patientOf(person, identifier, { id: identifier.value, ...more }),
    remote: identifier.value,
  };
}

it('holds back a Patient who is or becomes another person, with their results, until the source is right again', async () => {
  const [linked, fresh] = [await aino(), await aino()];
  await run(linked.as(AINO));
  await site.make.completed({ case_id: (await site.make.case({ resident_id: linked.id })).id });
  const results = [linked, fresh].map(({ remote }) => result(remote));
  const { code, stderr } = await run(linked.as(EINO), fresh.as(EINO), ...results);
  expect([code, stderr.trim().split('\n').length, stderr, pushed]).toEqual([
    1,
    5,
    expect.stringContaining('another person'),
    [],
  ]);
  for (const one of [linked, fresh]) expect([await read(one), await resultsOf(one)]).toMatchObject([AINO, 0]);
  expect(await site.admin.read('/v2/identity-conflicts')).toMatchObject([
    { resident_id: linked.id, client_id: null },
    { resident_id: fresh.id },
  ]);

  expect((await run(linked.as({ ...AINO, birth_date: '1938-04-20' }), fresh.as(AINO), ...results)).stderr).toBe('');
  expect(pushed[0].resourceType).toBe('QuestionnaireResponse');
  expect([(await read(linked)).birth_date, await resultsOf(linked), await resultsOf(fresh)]).toEqual([
    '1938-04-20',
    1,
    1,
  ]);
});

it('withdraws an assessment at the source, and keeps a death that the source has not heard of', async () => {
  const resident = await aino();
  const { id } = await site.make.completed({ case_id: (await site.make.case({ resident_id: resident.id })).id });
  await run(resident.as(AINO, { deceasedBoolean: false }));
  const sent = pushed.splice(0);
  await site.admin.must('POST', `/v2/assessment/${id}/withdraw`, { reason: 'Wrong resident' });
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, { deceased_date: '2026-03-01' });
  await run(resident.as(AINO, { deceasedBoolean: false, active: true }));
  expect(sent.length).toBeGreaterThan(1);
  expect(pushed.map(({ identifier, status }) => [identifier, status])).toEqual(
    sent.map(({ identifier }) => [identifier, 'entered-in-error']),
  );
  expect((await read(resident)).deceased_date).toBe('2026-03-01');
});

it('leaves the survivor alone for a retired number, and follows an unmerge', async () => {
  const [survivor, linked, unlinked] = [await aino(), await aino(), await aino()];
  await run(linked.as(AINO));
  const act = (action, source, more, query = '') =>
    site.admin.must('POST', `/v2/resident/${survivor.id}/${action}${query}`, {
      source_id: source.id,
      reason: 'Checked',
      ...more,
    });
  for (const source of [linked, unlinked]) await act('merge', source);
  const renamed = [linked, unlinked].map((one) => one.as({ ...AINO, lastname: 'Uusinen' }));
  expect((await run(...renamed, result(linked.remote), result(unlinked.remote))).code).toBe(0);
  expect([(await read(survivor)).lastname, await resultsOf(survivor)]).toEqual(['Testinen', 2]);

  const { added_since } = await act('unmerge', unlinked, {}, '?dry_run=1');
  await act('unmerge', unlinked, {
    assign_to_source: added_since.flatMap(({ kind, id }) => (kind === 'sync_links' ? id : [])),
  });
  await act('unmerge', linked);
  await run(...renamed, result(linked.remote), result(unlinked.remote));
  for (const one of [linked, unlinked])
    expect([(await read(one)).lastname, await resultsOf(one)]).toEqual(['Uusinen', 1]);
});
