import { asClient, ids, times } from './api.js';
import { useDeployment } from './deployment.js';
import { unique } from './factories.js';
import { fhirOf } from './fhir.js';
import { ackIn, adt, mllpPortOf, pid, pv1 } from './hl7.js';

export const SCOPE = 'hl7:write system/*.cruds case:write resident:write';
/** A deployment with one HL7 sender, which has two wards and sends only residents, for the tests of a file. */
export const site = useDeployment({ RAI_MLLP_PORT: '0' });
export let fhir, port, east, west, client, sender, feed;

beforeAll(async () => {
  [fhir, port] = [fhirOf(site.admin), await mllpPortOf(site.server)];
  [east, west] = ids(await times(2, () => site.make.organization()));
  client = await site.make.client(SCOPE);
  const wards = [
    { code: 'EAST', organization_id: east },
    { code: 'WEST', organization_id: west },
  ];
  sender = await site.admin.must('POST', '/v2/hl7-sender', {
    name: 'Test',
    client_id: client.id,
    addresses: ['127.0.0.1'],
    wards,
    all_patients: true,
    time_zone: 'Europe/Helsinki',
  });
  feed = await asClient(site.url, client);
});

export const post = async (data, api = feed) =>
  ackIn(await api.must('POST', '/v2/hl7', Buffer.from(data), { 'content-type': 'x-application/hl7-v2+er7' }));

export async function accepted(data) {
  const ack = await post(data);
  expect([ack.code, ack.code === 'AA' || ack.reason]).toEqual(['AA', true]);
  return ack;
}

/** A resident's ADT events, and what they have left. */
export function stay(mrn = unique('M'), visit = 'V1') {
  const resident = async () => (await fhir.ids(`Patient?identifier=${mrn}`))[0];
  const cases = async () => (await site.admin.read(`/v2/resident/${await resident()}/cases`)).cases;
  const text = (event, day, fields, ...more) =>
    adt(event, `EVN|${event}|2026${day}1000`, pid(mrn), pv1(visit, fields), ...more);
  return {
    ...{ mrn, resident, cases, text },
    send: (...parts) => accepted(text(...parts)),
    periods: async () =>
      (await cases()).map(({ organization_id, start_date, end_date }) => [organization_id, start_date, end_date]),
  };
}

export const failed = async (controlId) =>
  (await site.admin.allPages(`/v2/hl7-messages?status=failed&client_id=${client.id}&limit=1`)).find(
    ({ control_id }) => control_id === controlId,
  );
