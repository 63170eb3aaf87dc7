import { randomUUID } from 'node:crypto';
import { unique } from './factories.js';

export const LOINC = 'http://loinc.org';
export const UCUM = 'http://unitsofmeasure.org';

export const concept = (code, system = LOINC, display) => ({ coding: [{ system, code, display }] });
export const referenceOf = ({ resourceType, id }) => `${resourceType}/${id}`;
export const to = (resource) => ({ reference: referenceOf(resource) });
export const mrn = (value = unique('MRN-')) => ({ system: 'https://ehr.example.org/mrn', value });

export const patient = (fields) => ({ resourceType: 'Patient', name: [{ family: unique('Test') }], ...fields });
export const observation = (fields) => ({
  resourceType: 'Observation',
  status: 'final',
  code: concept('718-7'),
  ...fields,
});

export const entry = (method, url, resource, { fullUrl, ...request } = {}) => ({
  fullUrl,
  resource,
  request: { method, url, ...request },
});
export const post = (resource, more) => entry('POST', resource.resourceType, resource, more);
export const put = (resource, more) => entry('PUT', referenceOf(resource), resource, more);
export const bundleOf = (type, entries) => ({ resourceType: 'Bundle', type, entry: entries });
export const WHOLE = { prefer: 'return=representation' };
export const urn = () => `urn:uuid:${randomUUID()}`;
export const byIdentifier = ({ system, value }) => `identifier=${system}|${value}`;
export const patchOf = (operations) => ({
  resourceType: 'Binary',
  contentType: 'application/json-patch+json',
  data: Buffer.from(JSON.stringify(operations)).toString('base64'),
});

export const resourcesIn = ({ entry = [] }, mode) =>
  entry.filter(({ search }) => !mode || search.mode === mode).map(({ resource }) => resource);
export const nextOf = ({ link }) => link.find(({ relation }) => relation === 'next')?.url;
export const statusesIn = ({ entry }) => entry.map(({ response }) => Number.parseInt(response.status));
export const pathsIn = ({ body }) =>
  body.issue.filter(({ severity }) => severity === 'error').map(({ expression }) => expression?.[0]);

/** FHIR calls with one token. */
export function fhirOf(api) {
  const url = (path) => (path.startsWith('http') ? path : `/fhir/${path}`.replace(/\/$/, ''));
  const call = (method, path, body, headers) =>
    api.call(method, url(path), body, {
      ...(body && !(body instanceof URLSearchParams) && { 'content-type': 'application/fhir+json' }),
      ...headers,
    });
  const must = async (...request) => {
    const { status, body } = await call(...request);
    if (status >= 300) throw new Error(`${request[0]} ${request[1]}: ${status} ${JSON.stringify(body).slice(0, 2000)}`);
    return body;
  };
  const fhir = {
    call,
    must,
    get: (path, headers) => call('GET', path, undefined, headers),
    read: (path) => must('GET', path),
    create: (resource) => must('POST', resource.resourceType, resource),
    store: (resource) => must('PUT', referenceOf(resource), resource),
    post: (resource, headers) => call('POST', resource.resourceType, resource, headers),
    put: (resource, headers) => call('PUT', referenceOf(resource), resource, headers),
    patch: (path, operations, headers) =>
      call('PATCH', path, operations, { 'content-type': 'application/json-patch+json', ...headers }),
    transaction: (entries, headers) => call('POST', '', bundleOf('transaction', entries), headers),
    batch: (entries, headers) => call('POST', '', bundleOf('batch', entries), headers),
    /** Creates them in order, and gives them with their ids. */
    createAll: async (resources) =>
      resourcesIn(
        await must(
          'POST',
          '',
          bundleOf(
            'transaction',
            resources.map((one) => post(one)),
          ),
          WHOLE,
        ),
      ),
    async pages(path) {
      const pages = [];
      for (let next = path; next; next = nextOf(pages.at(-1))) pages.push(await fhir.read(next));
      return pages;
    },
    all: async (path, mode) => (await fhir.pages(path)).flatMap((page) => resourcesIn(page, mode)),
    ids: async (path, mode) => (await fhir.all(path, mode)).map(({ id }) => id),
  };
  return fhir;
}
