import { bulkOf } from '../../support/bulk.js';
import { Refusal } from './refusal.js';
import { observationOf, patientOf, responseOf } from './resources.js';

/** The EHR's own id of a patient stays the same when their number is mistyped. */
const fileIdOf = ({ key, resident }) => `${key.split('-')[0]}-${resident}`;

async function load(event, site, ...resources) {
  const bulk = bulkOf(site.admin);
  const lines = [
    ...resources,
    { ...patientOf(event), id: fileIdOf(event), meta: { source: `urn:event:${event.key}` } },
  ];
  const { errors, error } = await bulk.import(lines);
  if (event.isRepeated) await bulk.import(lines);
  if (!errors) return;
  const kept = [{ queue: 'imports', files: error, lines: lines.length }, { queue: 'conflicts' }];
  throw new Refusal(JSON.stringify(await bulk.reasons(error)), kept);
}

export const ndjson = {
  register: load,
  correctDetails: load,
  death: load,
  result: (event, site) => load(event, site, { ...observationOf(event, `Patient/${fileIdOf(event)}`), id: event.key }),
  async assess(event, site) {
    await load(event, site, { ...(await responseOf(event, site, `Patient/${fileIdOf(event)}`)), id: event.key });
    if (event.refusal) return;
    const { id } = await site.admin.read(`/v2/resident/${site.ids.get(event.holder)}/cases/assessment?latest=1`);
    site.ids.set(event.key, id);
    site.responseIds.set(id, event.key);
  },
};
