import { asAdmin } from '../../support/api.js';
import { createDatabase } from '../../support/database.js';
import { concept, fhirOf, mrn, observation, patient, to } from '../../support/fhir.js';
import { BOOTSTRAP_SECRET, serve } from '../../support/process.js';

/** Pulls staff and residents from a second instance, which plays the EHR, and pushes an assessment back. */
export async function fillSync({ url, admin, make, command, clock, ids }) {
  const database = await createDatabase('');
  const ehr = await serve({ ...database.env, ...clock.env });
  try {
    const there = fhirOf(await asAdmin(ehr.url));
    const ward = await there.create({ resourceType: 'Organization', name: 'Synced Ward' });
    const nurse = await there.create({ resourceType: 'Practitioner', name: [{ given: ['Test'], family: 'Synced' }] });
    await there.create({
      resourceType: 'PractitionerRole',
      practitioner: to(nurse),
      organization: to(ward),
      code: [concept('rn', 'urn:example:roles')],
    });
    const [pulled] = await there.createAll([
      patient({ name: [{ given: ['Test'], family: 'Pulled' }], identifier: [mrn('S-1')] }),
      patient({ name: [{ given: ['Test'], family: 'Synced-Retired' }], identifier: [mrn('S-2')] }),
    ]);
    await there.create(observation({ subject: to(pulled), valueString: 'Normal' }));

    const sync = () =>
      command(['sync', `${ehr.url}/fhir`, '--client-id', 'bootstrap', '--role', 'rn=nurse'], {
        RAI_SYNC_CLIENT_SECRET: BOOTSTRAP_SECRET,
        RAI_OUTBOUND_ALLOW: new URL(ehr.url).host,
        RAI_PUBLIC_URL: url,
      });
    const find = async (value) => (await admin.must('POST', '/v2/resident/_search', { identifier: mrn(value) }))[0].id;
    await sync();
    ids.pulled = await find('S-1');
    ids.syncedRetired = await find('S-2');
    await make.completed({ case_id: (await make.case({ resident_id: ids.pulled, organization_id: ids.west })).id });
    await sync();
  } finally {
    await ehr.stop();
    await database.drop();
  }
}
