import { asClient } from '../support/api.js';
import { fhirOf } from '../support/fhir.js';
import { WARDS } from './people.js';

export const FACILITY = 'HOME';

/** Sets up a home with wards, a nurse for each, and an HL7 sender with the default filters. */
export async function providerOn({ url, admin, make }) {
  const home = await make.organization();
  const nurseRole = (await admin.allPages('/v2/roles')).find(({ name }) => name === 'nurse');
  const wards = {};
  const nurses = {};
  for (const ward of WARDS) {
    wards[ward] = (await make.organization({ parent_id: home.id })).id;
    nurses[ward] = await make.signedIn([nurseRole.id, wards[ward]]);
  }
  const client = await make.client('hl7:write system/*.cruds case:write resident:write');
  await admin.must('POST', '/v2/hl7-sender', {
    name: client.name,
    client_id: client.id,
    addresses: [],
    time_zone: 'Europe/Helsinki',
    wards: WARDS.map((code) => ({ code, facility: FACILITY, organization_id: wards[code] })),
  });
  const fhir = fhirOf(admin);
  const ids = new Map();
  return {
    admin,
    fhir,
    nurses,
    wards,
    homeId: home.id,
    feed: await asClient(url, client),
    feedId: client.id,
    /** The server's id of each resident, assessment and plan, by its key in the model. */
    ids,
    /** The id of an assessment's QuestionnaireResponse, where an import gave that one of its own. */
    responseIds: new Map(),

    /** Learns a new resident's id by their number, as few doors answer with it. */
    async learnId({ resident, number }) {
      if (ids.has(resident)) return;
      const found = await admin.must('POST', '/v2/resident/_search', { identifier: number });
      if (found.length !== 1) throw new Error(`${found.length} residents have the number ${number.value}.`);
      ids.set(resident, found[0].id);
    },

    casesOf: async ({ holder, resident }) =>
      (await admin.read(`/v2/resident/${ids.get(holder ?? resident)}/cases`)).cases,
  };
}
