import { clockAt } from '../released/clock.js';
import { asAdmin, ids } from '../support/api.js';
import { ASYNC, bulkOf } from '../support/bulk.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { factories, WHOLE_FORM } from '../support/factories.js';
import { fhirOf } from '../support/fhir.js';
import { receiver } from '../support/receiver.js';

const site = useDeployment({ RAI_OUTBOUND_ALLOW: '127.0.0.1', RAI_TIME_ZONE: 'Pacific/Pago_Pago' });

describe('the day of a time', () => {
  async function referenceDateOf(authored) {
    const { resident_id } = await site.make.case();
    await fhirOf(site.admin).create({
      resourceType: 'QuestionnaireResponse',
      questionnaire: 'urn:rai-api:instrument:mds3-core',
      status: 'completed',
      subject: { reference: `Patient/${resident_id}` },
      authored,
      item: Object.entries(WHOLE_FORM).map(([linkId, code]) => ({ linkId, answer: [{ valueCoding: { code } }] })),
    });
    return (await site.admin.read(`/v2/resident/${resident_id}/cases/assessment`))[0].reference_date;
  }

  it.each([
    ['2026-02-10T23:30:00-12:00', '2026-02-10'],
    ['2026-02-10T00:30:00+02:00', '2026-02-10'],
    ['2026-02-10T00:30:00+00:00', '2026-02-10'],
    ['2026-02-10T00:30:00Z', '2026-02-09'],
  ])('%s is %s', async (authored, day) => expect(await referenceDateOf(authored)).toBe(day));

  it("is not in the future where it is ahead of the server's day", async () => {
    const now = new Date(Date.now() + 14 * 3_600_000).toISOString().replace('Z', '+14:00');
    expect(await referenceDateOf(now)).toBe(now.slice(0, 10));
  });
});

describe('a clock that steps back a minute', () => {
  function startBehind(minutes) {
    const { env } = clockAt(Date.now() - minutes * 60_000, site.database.env);
    const stepper = new URL('../support/step-clock.js', import.meta.url);
    return site.start({ ...env, NODE_OPTIONS: `${env.NODE_OPTIONS} --import=${stepper}` });
  }

  /** Takes every kind of cursor, lets `step` give a server whose clock is behind, and looks for a change made there. */
  async function expectNothingMissed(server, step) {
    const [before, partner] = [await asAdmin(server.url), await receiver()];
    const { id } = await factories(before).resident();
    const { lastUpdated } = (await before.read(`/fhir/Patient/${id}`)).meta;
    const { transactionTime } = await bulkOf(before).result(before.get('/fhir/$export?_type=Patient', ASYNC));
    const { search } = new URL((await before.get('/v2/changes?from=now')).next);
    const hook = await before.must('POST', '/v2/webhook', { url: partner.url, events: ['resident.created'] });

    const after = await asAdmin((await step()).url);
    const added = await factories(after).resident();
    const idsAt = async (path) => ((await after.read(`/fhir/${path}`)).entry ?? []).map(({ resource }) => resource.id);
    try {
      expect({
        exported: ids(await bulkOf(after).export(`$export?_type=Patient&_since=${transactionTime}`)),
        history: await idsAt(`Patient/_history?_since=${transactionTime}`),
        searched: await idsAt(`Patient?_lastUpdated=gt${lastUpdated}`),
        feed: (await after.read(`/v2/changes${search}`)).flatMap(({ type, data }) =>
          type === 'resident.created' ? data.id : [],
        ),
      }).toEqual({ exported: [added.id], history: [added.id], searched: [added.id], feed: [added.id] });
      expect((await partner.got(1)).map(({ body }) => body.data.id)).toEqual([added.id]);
      expect((await after.read('/v2/audit-chain')).faults).toEqual([]);
    } finally {
      await after.must('DELETE', `/v2/webhook/${hook.id}`);
      await partner.close();
    }
  }

  let server;

  it('hides no change across a restart', () =>
    expectNothingMissed(site.server, async () => {
      await site.server.stop();
      return (server = await startBehind(1));
    }));

  it('hides no change while the server runs', () =>
    expectNothingMissed(server, async () => {
      process.kill(server.pid, 'SIGUSR2');
      await eventually(() => expect(server.output.stderr).toContain('Stepped back'));
      return server;
    }));
});
