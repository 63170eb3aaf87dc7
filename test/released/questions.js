// Lists the reads that together show all that a site has stored. The query of a `_search` is sent as a POST's body.
import { resourcesIn } from '../support/fhir.js';

const ALL = 'limit=1000';
const local = (url) => url.replace(/^http:\/\/[^/]+/, '');

/** Gives the paths of what stays for good, and of what expires or depends on the day. */
export async function listQuestions({ admin, facts }) {
  const lasting = [];
  const passing = [];
  async function list(paths, path) {
    paths.push(path);
    return admin.read(path);
  }
  for (const add of [access, care, record, exchange, lab, audit]) await add({ admin, facts, lasting, passing, list });
  return { lasting: [...new Set(lasting)], passing };
}

async function access({ facts, lasting, passing, list }) {
  lasting.push('/v2/users', '/v2/roles', '/v2/api-keys');
  for (const { id, former_secret_expires_at } of await list(passing, '/v2/clients'))
    if (!former_secret_expires_at) lasting.push(`/v2/client/${id}`);
  passing.push('/oauth/jwks', `/v2/emergency-access/${facts.ids.emergencyAccess}`);
}

async function care({ facts: { ids }, lasting, passing, list }) {
  lasting.push('/v2/organization', '/v2/instruments', '/v2/instrument/night-round?version=1');
  lasting.push('/v2/instrument/night-round', '/v2/instrument/meals');
  for (const id of [ids.home, ids.east, ids.west])
    passing.push(`/v2/organization/${id}/indicators`, `/v2/organization/${id}/due-cases`);
  lasting.push(`/v2/resident/${ids.deleted}`, `/v2/resident/${ids.erased}`);
  for (const { id } of await list(lasting, `/v2/residents?${ALL}`)) {
    for (const part of ['', '/cases', '/cases/assessment', '/care-plans', '/scales'])
      lasting.push(`/v2/resident/${id}${part}`);
  }
  lasting.push('/v2/resident/_search?firstname=aija', '/v2/resident/_search?nni=TEST-0001');
  lasting.push('/v2/resident/_search?lastname=retired', `/v2/resident/_search?organization_id=${ids.east}`);
}

async function record({ admin, facts: { ids, links }, lasting, passing }) {
  const history = await admin.read('/fhir/_history?_count=1000');
  if (history.link.some(({ relation }) => relation === 'next')) throw new Error('The history needs a second page.');
  const resources = resourcesIn(history).filter(Boolean);
  for (const { resourceType, id, meta } of resources) {
    // A version never changes, whereas an upgrade may add another.
    lasting.push(`/fhir/${resourceType}/${id}/_history/${meta.versionId}`);
    if (resourceType !== 'Binary') lasting.push(`/fhir/${resourceType}?_count=1000`);
  }
  const searches = [
    'Device?colour=red',
    'Patient?identifier=chainA',
    'Patient?birthdate=1940',
    'Observation?value-quantity=gt56||kg',
    `Observation?patient=${ids.survivor}`,
    'EpisodeOfCare?status=active',
    'CarePlan?status=active',
  ];
  lasting.push(...searches.map((search) => `/fhir/${search}`), '/fhir/Observation/imported-mistake');
  passing.push(local(links.nextPage));
}

async function exchange({ facts: { ids, links }, lasting, passing, list }) {
  lasting.push('/v2/webhooks', '/v2/hl7-senders', '/fhir/templates/Site%2FPatient/_history');
  lasting.push('/fhir/templates/Site%2FPatient', '/fhir/templates/Site%2FPatient?version=1');
  for (const { id } of await list(lasting, '/v2/hl7-messages?status=failed')) lasting.push(`/v2/hl7-message/${id}`);
  passing.push(`/v2/hl7-messages?${ALL}`, `/v2/changes?${ALL}`, `/v2/jobs?${ALL}`);
  for (const hook of [`webhook/${ids.webhook}`, `webhook/${ids.pausedWebhook}`, `subscription/${ids.subscription}`])
    passing.push(`/v2/${hook}/deliveries`);
  for (const job of [links.import, links.export]) {
    const { output = [], error = [] } = await list(passing, local(job));
    passing.push(...[...output, ...error].flatMap(({ url }) => (url ? local(url) : [])));
  }
}

async function lab({ facts: { ids }, lasting, passing, list }) {
  for (const { id } of await list(lasting, '/v2/lab-reports')) lasting.push(`/v2/lab-report/${id}`);
  lasting.push('/v2/lab-names', '/v2/lab-tests?text=zorbulin');
  passing.push(`/v2/tasks/${ids.extraction}`, `/v2/tasks/${ids.extraction}/results`);
}

/** Reading is audited too, so these stop at the moment when the site was saved. */
function audit({ facts: { ids, written_at }, lasting }) {
  const until = `to=${written_at}`;
  lasting.push(`/v2/audit-events?${ALL}&${until}`, `/v2/audit-events?alert=emergency&${until}`);
  lasting.push(`/v2/resident/${ids.assessed}/access-report?${ALL}&identities=true&${until}`);
  lasting.push(`/v2/audit-events/activity?from=${written_at.slice(0, 10)}&${until}`);
}
