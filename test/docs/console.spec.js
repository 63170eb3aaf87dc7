import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { apiOf, asAdmin, asUser } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import { factories, WHOLE_FORM } from '../support/factories.js';
import { concept, fhirOf, observation } from '../support/fhir.js';
import { adt } from '../support/hl7.js';
import { CREATININE, formOf, POTASSIUM, reportFor, UNKNOWN } from '../support/lab.js';
import { ADMIN_PASSWORD, serve } from '../support/process.js';
import { receiver } from '../support/receiver.js';
import { launchChromium, watchedPage } from './chromium.js';

const folder = mkdtempSync(join(tmpdir(), 'rai-console-'));
let server, browser, admin, hook, resident, name, page, trouble, inspect;

beforeAll(async () => {
  [server, browser, hook] = await Promise.all([
    serve({ RAI_DATA_DIR: folder, RAI_OUTBOUND_ALLOW: '127.0.0.1' }, { args: ['--sandbox'] }),
    launchChromium(),
    receiver(),
  ]);
  admin = await asAdmin(server.url);
  [resident] = await (await staff('nurse.birch')).read('/v2/residents?limit=1');
  resident = await admin.must('PUT', `/v2/resident/${resident.id}`, { lastname: 'Testilä' });
  name = `${resident.firstname} ${resident.lastname}`;
});
afterAll(async () => {
  await Promise.all([server?.stop(), browser?.close(), hook?.close()]);
  rmSync(folder, { recursive: true });
});
beforeEach(async () => void ({ page, trouble, inspect } = await watchedPage(browser, { width: 1360, height: 860 })));
afterEach(async () => {
  await page.close();
  expect(trouble).toEqual([]);
});

const staff = (username) => asUser(server.url, { username, password: ADMIN_PASSWORD });
const press = (text) => page.getByRole('button', { name: text }).last().click();
const see = (text) => page.getByText(text).first().waitFor();
const sections = () => page.getByRole('navigation').getByRole('link').allInnerTexts();

async function open(path, username = 'admin') {
  await page.goto(`${server.url}/console${path}`);
  await page.getByLabel('Username').fill(username);
  await page.getByLabel('Password').fill(ADMIN_PASSWORD);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Sign out' }).waitFor();
}

it('answers who looked at a resident, by name, in a link that holds only ids', async () => {
  await (await staff('nurse.birch')).read(`/v2/resident/${resident.id}/cases/assessment`);
  await (await staff('nurse.pine')).get(`/v2/resident/${resident.id}`);
  const user = await factories(admin).user([
    (await factories(admin).role(['emergency-access:write', 'resident:read'])).id,
    (await factories(admin).organization()).id,
  ]);
  await admin.must('PUT', `/v2/user/${user.id}`, { firstname: 'Test', lastname: 'Night Doctor' });
  await (
    await asUser(server.url, user)
  ).must('POST', '/v2/emergency-access', { resident_id: resident.id, reason: 'Fall at night' });

  await open('');
  await page.getByRole('combobox', { name: 'Resident' }).fill(name);
  await page.getByRole('option', { name }).first().click();
  await page.getByRole('row', { name: /nurse\.pine.*denied/ }).waitFor();
  expect(new URL(page.url()).search).toBe(`?resident_id=${resident.id}`);
  await page.locator('.recharts-bar-rectangle path').first().waitFor();
  await see('intact');
  expect(await page.locator('tr.alarming').allInnerTexts()).toEqual([
    expect.stringMatching(/Night Doctor.*emergency.*Fall at night/s),
    expect.stringContaining(name),
  ]);
  await inspect('audit');

  await page.getByLabel('Outcome').selectOption('denied');
  await page.reload();
  await page
    .getByRole('row', { name: /denied/ })
    .getByRole('button')
    .press('Enter');
  await page.getByRole('dialog').getByText('GET /v2/resident/:id').waitFor();
  await inspect('audit-event');
  await page.keyboard.press('Escape');
  const [saved] = await Promise.all([page.waitForEvent('download'), press('Export as CSV')]);
  expect(
    readFileSync(await saved.path(), 'utf8')
      .trim()
      .split('\n'),
  ).toEqual([expect.stringContaining('outcome'), expect.stringContaining('denied')]);
});

it('lets a nurse correct and approve a lab report from the keyboard, and shows it on the resident', async () => {
  const rows = [{ ...CREATININE, value: '110' }, POTASSIUM, UNKNOWN];
  const pdf = await reportFor({ name, birthDate: resident.birth_date }, { rows });
  const report = await admin.must('POST', '/v2/lab-report', formOf(pdf));
  await open('/lab', 'nurse.birch');
  expect(await sections()).toEqual(['Residents', 'Lab review']);
  await page.getByRole('link', { name }).waitFor();
  await inspect('lab-queue');
  await page.getByRole('link', { name }).press('Enter');
  await page.getByRole('cell', { name: /110.*decimal point/ }).waitFor();
  await page.locator('.sheet img[src]').evaluate((image) => image.decode());
  await inspect('lab-review');

  const [sheet, box] = await Promise.all(['.sheet', '.highlight'].map((part) => page.locator(part).boundingBox()));
  const [{ height }] = report.pages;
  expect((box.y + 3 - sheet.y) / sheet.height).toBeCloseTo(report.results[0].box.y / height, 2);

  const dialog = page.getByRole('dialog');
  async function type(key, text = '') {
    await page.keyboard.press(key);
    await dialog.locator(':focus').waitFor();
    await page.keyboard.type(text);
    await inspect(`lab-key-${key}`);
    await page.keyboard.press('Enter');
    await dialog.waitFor({ state: 'detached' });
  }
  await type('e', '1.10');
  for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  await type('d');
  await type('a');
  await see('Nothing is waiting for review.');

  await page.getByRole('link', { name: 'Residents' }).click();
  await page.getByRole('searchbox').fill(resident.lastname);
  await page.getByRole('link', { name }).first().waitFor();
  await inspect('residents');
  await page.goto(`${server.url}/console/residents/${resident.id}`);
  await page.getByRole('row', { name: /Creatinine 1\.10 mg\/dL/ }).waitFor();
  await page.locator('.recharts-line-curve').first().waitFor({ state: 'attached' });
  await see('Birch Ward');
  expect(await page.getByRole('heading', { level: 2 }).allInnerTexts()).toEqual([
    ...['Alerts', 'Details', 'Cases', 'Flags', 'Scales over time', 'Care plans', 'Lab results'],
  ]);
  expect([await page.getByText('Zorbulin').count(), await page.title()]).toEqual([0, 'Resident · RAI API']);
  await inspect('resident');
});

it('enrols a client, rotates its secret, shows jobs, and replays a delivery and a message', async () => {
  await admin.must('POST', '/v2/webhook', { url: hook.url, events: ['resident.created'] });
  await bulkOf(admin).import([{ resourceType: 'Patient', id: 'imported', name: [{ family: '<b>Test</b>' }] }]);
  await admin.must('POST', '/v2/hl7', Buffer.from(adt('A01')));
  await hook.got(1);

  await open('/integrations');
  await press('Enrol a client');
  await page.getByLabel('Name').fill('Example EHR');
  await page.getByLabel('Scopes').fill('resident:reed');
  await press('Enrol');
  await page.getByRole('alert').getByText('resident:reed').waitFor();
  await inspect('enrol');
  await page.getByLabel('Scopes').fill('resident:read system/Observation.rs');
  await press('Enrol');
  async function credentials() {
    await see('It is not shown again');
    const [client_id, client_secret] = await page.getByRole('dialog').locator('code').allInnerTexts();
    await press('Close');
    return new URLSearchParams({ grant_type: 'client_credentials', client_id, client_secret });
  }
  const first = await credentials();
  await press('Rotate the secret of Example EHR');
  await page.getByLabel('The old secret works').selectOption('0');
  await page.getByRole('dialog').getByRole('button', { name: 'Rotate' }).click();
  const tried = [first, await credentials()].map((form) => apiOf(server.url).post('/oauth/token', form));
  expect((await Promise.all(tried)).map(({ status }) => status)).toEqual([401, 200]);
  await inspect('clients');

  const tab = (title) => page.getByRole('tab', { name: title }).click();
  await tab('Jobs');
  await see('1 imported');
  await inspect('jobs');
  await tab('Webhooks');
  await page
    .getByRole('row', { name: /delivered/ })
    .getByRole('button')
    .click();
  expect((await hook.got(2))[1].body.id).toBe(hook.taken[0].body.id);
  await inspect('webhooks');
  await tab('HL7 messages');
  await press('Replay');
  await see('failed again');
  await inspect('hl7');
});

it('shows an auditor no resident, says when the server fails, renews its token, and signs out', async () => {
  await open(`/audit?resident_id=${resident.id}`, 'auditor');
  await page.getByRole('cell', { name: resident.id }).first().waitFor();
  expect([await sections(), await page.getByText(name).count()]).toEqual([['Audit log', 'Integrations'], 0]);

  await page.setExtraHTTPHeaders({ 'x-sandbox-simulate': '500' });
  await page.getByLabel('Alert').selectOption('mass_read');
  await page.getByRole('region', { name: 'Events' }).getByText('Simulated').waitFor();
  await inspect('failure');
  await page.setExtraHTTPHeaders({});
  await press('Try again');
  await see('No event fits the filter.');

  const tokens = async () => JSON.parse(await page.evaluate('sessionStorage.tokens'));
  const before = await tokens();
  const unauthorized = (route) => route.continue({ headers: { authorization: 'Bearer expired' } });
  await page.route(/audit-events\?/, unauthorized, { times: 1 });
  await page.getByLabel('Alert').selectOption('emergency');
  await see('Fall at night');
  const { access_token } = await tokens();
  expect(access_token).not.toBe(before.access_token);
  await press('Sign out');
  await see('You are signed out');
  expect((await apiOf(server.url, access_token).get('/v2/audit-events')).status).toBe(401);
});

it('has words for a token request, and for a resident with no name', async () => {
  await admin.must('PUT', '/fhir/Patient/nameless', { resourceType: 'Patient', id: 'nameless' });
  await open('/audit?action=token');
  await page.getByRole('cell', { name: 'token request', exact: true }).first().waitFor();
  await page.goto(`${server.url}/console/residents/nameless`);
  await page.getByRole('heading', { level: 1, name: 'No name' }).waitFor();
});

it("leads from a merged record to the survivor's, which shows a transfer and a leave", async () => {
  const make = factories(admin);
  const [survivor, copy, ward] = [await make.resident(), await make.resident(), await make.organization()];
  const stay = await make.case({ resident_id: copy.id });
  const next = await admin.must('POST', `/v2/case/${stay.id}/transfer`, {
    organization_id: ward.id,
    date: '2026-03-01',
  });
  await admin.must('POST', `/v2/case/${next.id}/leave`, { date: '2026-04-01' });
  await admin.must('POST', `/v2/resident/${survivor.id}/merge`, { source_id: copy.id, reason: 'Twice' });
  await open(`/residents/${copy.id}`);
  await page.getByText('merged into another').waitFor();
  await inspect('merged');
  await page.getByRole('link', { name: "Open the resident's record" }).click();
  await page.getByText('Open, on leave since 2026-04-01').waitFor();
  expect([page.url().endsWith(survivor.id), await page.getByText('2026-03-01, transferred').count()]).toEqual([
    true,
    1,
  ]);
  await inspect('survivor');
});

it('shows self-harm that other assessments would hide, and lets a nurse acknowledge its alert', async () => {
  const make = factories(admin);
  const { id: case_id, resident_id, organization_id } = await make.case();
  const nurse = await make.user(['nurse', organization_id]);
  await admin.must('PUT', `/v2/user/${nurse.id}`, { password: ADMIN_PASSWORD });
  const stay = { id: case_id };
  await make.careCore(stay, '2026-02-01');
  await make.careCore(stay, '2026-02-01', { self_harm: '1' });
  await make.careCore(stay, '2026-03-01', { self_harm: '-' });
  const draft = await make.assessment({ case_id, reference_date: '2026-04-01', answers: { D0150I1: '1' } });

  await open(`/residents/${resident_id}`, nurse.username);
  const rowsOf = (name) => page.getByRole('region', { name }).locator('tr.alarming');
  await Promise.all(['Alerts', 'Flags'].map((name) => rowsOf(name).nth(1).waitFor()));
  expect(await rowsOf('Flags').allInnerTexts()).toEqual([
    expect.stringMatching(/self-harm.*2026-04-01.*draft/s),
    expect.stringMatching(/self-harm.*2026-02-01.*Not answered since/s),
  ]);
  await inspect('alerts');

  await admin.must('DELETE', `/v2/assessment/${draft.id}`);
  await make.careCore(stay, '2026-05-01');
  await page.reload();
  await rowsOf('Alerts').filter({ hasText: 'since been deleted' }).getByRole('button').click();
  await page.getByLabel('What was done').fill('Seen by the doctor');
  await inspect('alert-dialog');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByText('Earlier alerts').click();
  await see('Seen by the doctor');
  await see('The latest assessments raised no flag.');
  expect([await rowsOf('Alerts').count(), await rowsOf('Flags').count()]).toEqual([1, 0]);
  expect(await admin.read(`/v2/alerts?resident_id=${resident_id}&status=acknowledged`)).toMatchObject([
    { acknowledged_by: { user_id: nurse.id } },
  ]);
  await inspect('alert-acknowledged');
});

it("shows a result's comparator, gravity, own range and notes, and a partial score as partial", async () => {
  const make = factories(admin);
  const { id } = await make.resident({ gender: 2 });
  const stay = await make.case({ resident_id: id });
  const { scales } = await admin.read('/v2/instrument/mds3-core');
  const items = Object.values(scales.find(({ scale }) => scale === 'pdpm_nursing_function').inputs);
  for (const [reference_date, first] of [
    ['2026-02-01', '06'],
    ['2026-03-01', '-'],
  ]) {
    const draft = await make.assessment({ case_id: stay.id, reference_date, answers: WHOLE_FORM });
    const path = `/v2/assessment/${draft.id}`;
    const answers = Object.fromEntries(items.map((item, at) => [item, at === 0 ? first : '06']));
    const { missing } = await admin.must('PUT', path, { answers });
    await admin.must('PUT', path, { answers: Object.fromEntries(missing.map((item) => [item, '-'])) });
    await admin.must('POST', `${path}/complete`);
  }
  const range = (low, high, sex) => ({
    low: { value: low, unit: 'g/dL' },
    high: { value: high, unit: 'g/dL' },
    appliesTo: [concept(sex, 'http://snomed.info/sct')],
  });
  const flag = (code) => concept(code, 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation');
  const results = {
    Titre: { valueRatio: { numerator: { comparator: '<', value: 1 }, denominator: { value: 40 } } },
    Haemoglobin: {
      valueQuantity: { value: 12.5, unit: 'g/dL' },
      referenceRange: [range(13.5, 17.5, '248153007'), range(12, 15.5, '248152002')],
      note: [{ text: 'Haemolysed <b>sample</b>.' }],
    },
    Culture: { valueString: 'Growth', interpretation: [flag('POS'), flag('AA')] },
    Gases: { component: [{ code: { text: 'pH' }, valueQuantity: { value: 6.9 }, interpretation: [flag('LL')] }] },
  };
  for (const [text, fields] of Object.entries(results))
    await fhirOf(admin).create(
      observation({
        category: [concept('laboratory', 'http://terminology.hl7.org/CodeSystem/observation-category')],
        code: { text },
        subject: { reference: `Patient/${id}` },
        effectiveDateTime: '2026-03-01',
        ...fields,
      }),
    );

  await open(`/residents/${id}`);
  const lab = page.getByRole('region', { name: 'Lab results' });
  const rowOf = (name) => lab.getByRole('row', { name }).innerText();
  expect(await rowOf('Titre')).toContain('<1:40');
  expect(await rowOf('Haemoglobin')).toMatch(/12\.5 g\/dL\s+Female: 12 – 15\.5\s+Haemolysed <b>sample<\/b>\./);
  expect((await lab.locator('tr.alarming .tag.bad').allInnerTexts()).sort()).toEqual(['AA critical', 'LL critical']);
  await see(/Latest: \d+ \(partial/);
  await inspect('resident-results');
});

// It comes last, as the log stays marked.
it('marks a forged event, and shows the chain as broken until someone acknowledges that', async () => {
  const [{ id, request_id }] = await admin.read('/v2/audit-events?action=token&limit=1');
  const database = new Sqlite(join(folder, 'sandbox', 'rai.sqlite'));
  database
    .exec(`DROP TRIGGER audit_event_no_update; UPDATE audit_event SET ip = '192.0.2.1' WHERE id = '${id}'`)
    .close();

  await open(`/audit?request_id=${request_id}`);
  await page.locator('tr.alarming').getByText('tampered').waitFor();
  await press('Chain');
  await press('Check the whole log now');
  await page.getByRole('dialog').getByText('broken').waitFor();
  await see(/events, up to seal/);
  await inspect('audit-chain');
  await press('Acknowledge');
  await page.getByLabel('What was found out').fill('Reported as incident 12.');
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: /Chain.*acknowledged/ }).waitFor();
  await inspect('audit-acknowledged');
  await press('Chain');
  await see('incident 12');
  await page.getByRole('link', { name: id }).click();
  await page.getByRole('dialog', { name: 'Audit event' }).getByText('tampered').waitFor();
  await inspect('audit-tampered');
});
