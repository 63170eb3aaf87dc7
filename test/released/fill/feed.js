import { asClient } from '../../support/api.js';
import { ackIn, adt, obr, obx, oru, pid, pv1 } from '../../support/hl7.js';
import { planCare } from './care.js';

/** An HL7 sender, and what its admissions, transfers, discharges, merges and faulty messages leave. */
export async function fillFeed(site) {
  const { url, admin, fhir, make, create, ids, secrets } = site;
  const { client_id, client_secret } = await create('client', {
    name: 'Test feed',
    grant_types: ['client_credentials'],
    scope: 'hl7:write system/*.cruds case:write resident:write',
  });
  secrets.feed = { client_id, client_secret };
  await create('hl7-sender', {
    name: 'Test Hospital',
    client_id,
    addresses: ['127.0.0.1'],
    time_zone: 'Europe/Helsinki',
    wards: [
      { code: 'EAST', organization_id: ids.east },
      { code: 'WEST', organization_id: ids.west },
    ],
  });
  const feed = await asClient(url, secrets.feed);

  async function send(text, code = 'AA') {
    const ack = ackIn(await feed.must('POST', '/v2/hl7', Buffer.from(text), { 'content-type': 'text/plain' }));
    if (ack.code !== code) throw new Error(`A message got ${ack.text}`);
    return text;
  }
  // A resident's name among the fixture's ids is also their record number and their last name.
  const person = (name, fields) => pid(name, { 5: `${name}^Test`, ...fields });
  const event = (type, name, day, ward) =>
    send(adt(type, `EVN|${type}|2026${day}1000`, person(name), pv1(`V-${name}`, { 3: ward })));
  const merge = (survivor, retired) => send(adt('A40', person(survivor), `MRG|${retired}^^^HOME^MR`));
  async function admit(name, day, ward) {
    await event('A01', name, day, ward);
    [ids[name]] = await fhir.ids(`Patient?identifier=${name}`);
    return (await admin.read(`/v2/resident/${ids[name]}/cases`)).cases[0];
  }

  await admit('discharged', '0110', 'EAST');
  await event('A03', 'discharged', '0301', 'EAST');
  await admit('moved', '0110', 'EAST');
  await event('A02', 'moved', '0201', 'WEST');
  await admit('unmapped', '0110', 'NORTH');

  await make.completed({ case_id: (await admit('survivor', '0115', 'EAST')).id });
  await planCare(site, await admit('retired', '0120', 'EAST'), '2026-02-10');
  await send(oru(person('retired'), obr('F1'), obx('NM', '4.1')));
  await merge('survivor', 'retired');

  await make.completed({ case_id: (await admit('chainA', '0105', 'WEST')).id });
  await admit('chainB', '0106', 'EAST');
  await admit('chainC', '0107', 'NORTH');
  await merge('chainB', 'chainA');
  await merge('chainC', 'chainB');

  // The sync has pulled this resident, so the merge also marks a sync link.
  await send(adt('A40', person('moved'), `MRG|S-2^^^https://ehr.example.org/mrn^MR`));

  secrets.failedMessage = await send(oru(person('moved', { 7: '19500101' }), obr('F2'), obx('NM', '3.9')), 'AE');
}
