import { WHOLE_FORM } from '../../support/factories.js';
import { request } from './refusal.js';

const REASON = 'It was a mistake.';
export const GENDERS = { male: 1, female: 2 };

/** The form's other answers add up to 6 on BIMS. */
export const answersOf = ({ bims }) => ({ ...WHOLE_FORM, C0400C: '0', C0200: String(bims - 6) });

const fieldsOf = ({ details }) => ({
  firstname: details.given,
  lastname: details.family,
  birth_date: details.birthDate,
  gender: GENDERS[details.sex],
});

const call = async (event, api, method, path, body, headers) =>
  (await request(event, (own) => api.call(method, `/v2/${path}`, body, { ...own, ...headers }))).body;

/** A careful client sends a key with each POST that is not harmless to repeat. */
const postOnce = (event, api, path, body) =>
  call(event, api, 'POST', path, body, { 'idempotency-key': `${event.key}-${path.replaceAll('/', '-')}` });

/** The ward decides only after a wrong merge, and is out of date while a transfer is on its way. */
export async function openCaseId(event, site) {
  const open = (await site.casesOf(event)).filter(({ end_date }) => !end_date);
  const stay = open.find(({ organization_id }) => organization_id === site.wards[event.from ?? event.ward]) ?? open[0];
  if (!stay) throw new Error('The resident has no open case.');
  return stay.id;
}

const lastCaseId = async (event, site) =>
  (await site.casesOf(event)).sort((a, b) => a.start_date.localeCompare(b.start_date)).at(-1).id;

const updateResident = (event, site, body) =>
  call(event, site.admin, 'PUT', `resident/${site.ids.get(event.resident)}`, body);

const onCase = async (event, site, method, action, body) =>
  call(event, site.admin, method, `case/${await openCaseId(event, site)}${action}`, body);

async function draft(event, site) {
  const { id } = await postOnce(event, site.admin, 'assessment', {
    case_id: await openCaseId(event, site),
    instrument: 'mds3-core',
    reference_date: event.day,
    answers: answersOf(event),
  });
  site.ids.set(event.key, id);
}

const complete = (event, site) => postOnce(event, site.admin, `assessment/${site.ids.get(event.key)}/complete`);
const setDeath = (event, site) => updateResident(event, site, { deceased_date: event.day });

const merge = (event, { admin, ids }) =>
  call(event, admin, 'POST', `resident/${ids.get(event.resident)}/merge`, {
    source_id: ids.get(event.source),
    reason: 'Registered twice.',
    confirm_different: event.isDifferent,
  });

export const v2 = {
  register: (event, site) =>
    postOnce(event, site.admin, 'resident', { ...fieldsOf(event), identifiers: event.numbers }),
  correctDetails: (event, site) => updateResident(event, site, fieldsOf(event)),

  admit: async (event, site) =>
    postOnce(event, site.admin, 'case', {
      resident_id: site.ids.get(event.resident),
      organization_id: site.wards[event.ward],
      start_date: event.day,
      previous_case_id: event.carriesOn ? await lastCaseId(event, site) : undefined,
    }),
  cancelAdmission: (event, site) => onCase(event, site, 'DELETE', ''),
  discharge: (event, site) => onCase(event, site, 'PUT', '', { end_date: event.day }),
  cancelDischarge: async (event, site) =>
    call(event, site.admin, 'PUT', `case/${await lastCaseId(event, site)}`, { end_date: null }),
  leave: (event, site) => onCase(event, site, 'POST', '/leave', { date: event.day }),
  return: (event, site) => onCase(event, site, 'POST', '/return', { date: event.day }),
  transfer: (event, site) =>
    onCase(event, site, 'POST', '/transfer', { organization_id: site.wards[event.ward], date: event.day }),
  async cancelTransfer(event, site) {
    const { previous_case_id } = await site.admin.read(`/v2/case/${await openCaseId(event, site)}`);
    await call(event, site.admin, 'POST', `case/${previous_case_id}/transfer/undo`, { reason: REASON });
  },

  death: setDeath,
  correctDeath: setDeath,
  cancelDeath: (event, site) => updateResident(event, site, { deceased: false }),

  draft,
  async assess(event, site) {
    await draft(event, site);
    await complete(event, site);
  },
  async correct(event, site) {
    const path = `assessment/${site.ids.get(event.assessment)}/correct`;
    site.ids.set(
      event.key,
      (await postOnce(event, site.admin, path, { reason: REASON, answers: answersOf(event) })).id,
    );
    await complete(event, site);
  },
  withdraw: (event, { admin, ids }) =>
    call(event, admin, 'POST', `assessment/${ids.get(event.assessment)}/withdraw`, { reason: REASON }),

  async plan(event, { admin, ids }) {
    const goals = [{ flag: 'cognition', description: 'Remembers more.', target: { scale: 'bims', value: 9 } }];
    ids.set(
      event.key,
      (await postOnce(event, admin, 'care-plan', { assessment_id: ids.get(event.assessment), goals })).id,
    );
  },
  completePlan: (event, { admin, ids }) =>
    call(event, admin, 'PUT', `care-plan/${ids.get(event.plan)}`, { status: 'completed' }),

  merge,
  wrongMerge: merge,
  /** A person who has the time picks the source's results from the preview. Otherwise they are left on the list. */
  async unmerge(event, { admin, fhir, ids }) {
    const path = `resident/${ids.get(event.resident)}/unmerge`;
    const body = { source_id: ids.get(event.source), reason: REASON };
    const { added_since } = await admin.must('POST', `/v2/${path}?dry_run=1`, body);
    const assign_to_source = [];
    for (const { id } of added_since.filter(({ kind }) => event.assigns && kind === 'Observation')) {
      if (event.assigned.includes((await fhir.read(id)).valueQuantity?.value)) assign_to_source.push(id);
    }
    await call(event, admin, 'POST', path, { ...body, assign_to_source });
  },
};

export const v2Case = {
  death: (event, site) => onCase(event, site, 'PUT', '', { end_date: event.day, end_reason: 'deceased' }),
};

const upsertWith = (more) => (event, site) =>
  call(event, site.admin, 'POST', 'resident/_upsert', { identifier: event.number, ...fieldsOf(event), ...more(event) });

export const upsert = {
  register: upsertWith(() => ({})),
  correctDetails: upsertWith(() => ({})),
  death: upsertWith(({ day }) => ({ deceased_date: day })),
  correctDeath: upsertWith(({ day }) => ({ deceased_date: day })),
  cancelDeath: upsertWith(() => ({ deceased: false })),
};

/** Each nurse may write in one ward only, so one offers the transfer and the other accepts it. */
export const nurses = {
  async transfer(event, site) {
    const path = `case/${await openCaseId(event, site)}/transfer`;
    await call(event, site.nurses[event.from], 'POST', path, {
      organization_id: site.wards[event.ward],
      date: event.day,
    });
    await call(event, site.nurses[event.ward], 'POST', `${path}/accept`, {});
  },
};
