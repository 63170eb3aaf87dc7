import { asClient } from '../support/api.js';
import { factories, residentBody } from '../support/factories.js';
import { AINO, EINO, number } from '../support/people.js';

/** Leave, transfers, merges, withdrawals and deaths, on residents with a case, two assessments and their twins. */
export async function lifeWorkloads(url, { rows, provider }, made) {
  const system = await asClient(url);
  const make = factories(system);
  const headNurse = await make.signedIn(['nurse', provider]);
  const elsewhere = await make.organization();
  const identifier = number();
  await make.resident({ ...AINO, identifiers: [identifier] });
  await system.post('/v2/resident/_upsert', { ...EINO, identifier });
  const [conflict] = await system.read('/v2/identity-conflicts');

  // The other workloads take theirs from the start of the list.
  const whole = rows.filter(({ draft }) => draft).reverse();
  const on = (type, body, more) => (n) => ({
    ids: [whole[n][type]],
    body: typeof body === 'function' ? body(n) : body,
    ...more,
  });
  const lastHundred = Buffer.from(`after:${rows.at(-101).resident}`).toString('base64url');
  const transfer = { organization_id: elsewhere.id, date: '2026-06-01' };
  const undo = { reason: 'Mistaken' };
  const parties = (n) => ({ source_id: whole[n].resident, ...undo });
  const intoCopy = (body, suffix) => (n) => ({ ids: [made('copies', n).id], body: body(n), suffix });
  const confirmed = (n) => ({ ...parties(n), confirm_different: true });
  const operation = (n) => ({
    type: 'application/fhir+json',
    body: {
      resourceType: 'Parameters',
      parameter: [
        { name: 'source-patient', valueReference: { reference: `Patient/${made('copies', n).id}` } },
        { name: 'target-patient', valueReference: { reference: `Patient/${whole[n].resident}` } },
        { name: 'confirm-different', valueBoolean: true },
      ],
    },
  });
  return [
    // Each request compares the last hundred residents with all the others.
    [
      'GET /v2/resident-duplicates',
      () => ({ suffix: `?cursor=${lastHundred}` }),
      { note: '100 residents', resources: 100 },
    ],
    ['POST /v2/case/{id}/leave', on('case', { date: '2026-05-01' })],
    ['POST /v2/case/{id}/return', on('case', { date: '2026-05-04' })],
    ['POST /v2/case/{id}/transfer', on('case', transfer, { token: headNurse.token }), { note: 'offer' }],
    ['GET /v2/transfer-offers', () => ({})],
    ['DELETE /v2/case/{id}/transfer', on('case')],
    ['POST /v2/case/{id}/transfer', on('case', transfer)],
    ['POST /v2/case/{id}/transfer/undo', on('case', undo)],
    ['POST /v2/case/{id}/transfer', on('case', transfer, { token: headNurse.token }), { note: 'second offer' }],
    ['POST /v2/case/{id}/transfer/accept', on('case', {})],
    ['POST /v2/resident', () => ({ body: residentBody() }), { note: 'names only', keep: 'copies' }],
    ['POST /v2/resident/{id}/merge', intoCopy(confirmed, '?dry_run=1'), { note: 'preview' }],
    ['POST /v2/resident/{id}/merge', intoCopy(confirmed)],
    ['GET /v2/resident/{id}/merges', on('resident')],
    ['POST /v2/resident/{id}/unmerge', intoCopy(parties)],
    ['POST /fhir/Patient/$merge', operation],
    ['POST /v2/assessment/{id}/withdraw', on('completed', undo)],
    ['PUT /v2/resident/{id}', on('resident', { deceased_date: '2026-07-01' }), { note: 'a death' }],
    ['GET /v2/identity-conflicts', () => ({})],
    ['GET /v2/identity-conflict/{id}', () => ({ ids: [conflict.id] })],
  ];
}
