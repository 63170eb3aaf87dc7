import { asClient } from '../../support/api.js';
import { fhirOf, observation } from '../../support/fhir.js';

/** Each request acknowledges and reopens an alert of its own, so a run may have at most this many. */
const ALERTS = 2000;

export async function workloads(url, { rows, provider }) {
  const system = await asClient(url);
  const critical = (n) =>
    observation({
      subject: { reference: `Patient/${rows[n % rows.length].resident}` },
      effectiveDateTime: new Date(Date.UTC(2026, 2, 1, 0, n)).toISOString(),
      interpretation: [{ text: 'Critical' }],
    });
  for (let first = 0; first < ALERTS; first += 500)
    await fhirOf(system).createAll(Array.from({ length: 500 }, (_, n) => critical(first + n)));
  const alerts = await system.allPages('/v2/alerts?limit=1000');
  const on = (body) => (n) => ({ ids: [alerts[n].id], body });
  return [
    ['GET /v2/alerts', () => ({ suffix: `?organization_id=${provider}&status=open` })],
    ['GET /v2/alert/{id}', on()],
    ['POST /v2/alert/{id}/acknowledge', on({})],
    ['POST /v2/alert/{id}/reopen', on({ reason: 'Mistaken' })],
  ];
}
