import { byIdentifier, entry, post, urn, WHOLE } from '../../support/fhir.js';
import { request } from './refusal.js';
import { identifierOf, observationOf, patientOf, responseOf } from './resources.js';

const call = async (event, site, method, path, body, headers) =>
  (await request(event, (own) => site.fhir.call(method, path, body, { ...own, ...headers }))).body;

const transact = async (event, site, entries) =>
  (await request(event, (own) => site.fhir.transaction(entries, { ...own, ...WHOLE }))).body.entry;

const conditionOf = (event) => `Patient?${byIdentifier(event.number)}`;
const referenceOf = (event, site) => `Patient/${site.ids.get(event.holder)}`;
const update = (event, site) => call(event, site, 'PUT', conditionOf(event), patientOf(event));

async function respond(event, site) {
  const response = await responseOf(event, site, referenceOf(event, site));
  const headers = { 'if-none-exist': byIdentifier(identifierOf(event)) };
  site.ids.set(event.key, (await call(event, site, 'POST', 'QuestionnaireResponse', response, headers)).id);
}

const merge = (event, site) =>
  call(event, site, 'POST', 'Patient/$merge', {
    resourceType: 'Parameters',
    parameter: [
      { name: 'source-patient-identifier', valueIdentifier: event.sourceNumber },
      { name: 'target-patient', valueReference: { reference: referenceOf(event, site) } },
      { name: 'confirm-different', valueBoolean: Boolean(event.isDifferent) },
    ],
  });

export const fhir = {
  register: (event, site) =>
    call(event, site, 'POST', 'Patient', patientOf(event), { 'if-none-exist': byIdentifier(event.number) }),
  correctDetails: update,
  death: update,
  correctDeath: update,
  cancelDeath: update,
  assess: respond,
  draft: respond,
  merge,
  wrongMerge: merge,
};

const updateInTransaction = (event, site) =>
  transact(event, site, [entry('PUT', conditionOf(event), patientOf(event))]);
const unlessStored = (event, resource) => post(resource, { ifNoneExist: byIdentifier(identifierOf(event)) });

export const transaction = {
  register: updateInTransaction,
  correctDetails: updateInTransaction,
  death: updateInTransaction,
  async assess(event, site) {
    const response = await responseOf(event, site, conditionOf(event));
    const [{ resource }] = await transact(event, site, [unlessStored(event, response)]);
    site.ids.set(event.key, resource.id);
  },
  result(event, site) {
    const fullUrl = urn();
    return transact(event, site, [
      post({ ...patientOf(event), identifier: [event.number] }, { fullUrl, ifNoneExist: byIdentifier(event.number) }),
      unlessStored(event, observationOf(event, fullUrl)),
    ]);
  },
};
