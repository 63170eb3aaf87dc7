import { randomBytes } from 'node:crypto';
import { asClient, asUser } from './api.js';

export const unique = (prefix) => `${prefix}${randomBytes(5).toString('hex')}`;
/** Nothing is ever sent to it: tests read the redirect instead of following it. */
export const CALLBACK = 'https://app.example.org/callback';
export const MISSING_ID = '00000000-0000-4000-8000-000000000000';

/** The worked example of the PACIO cognitive status guide, whose BIMS total is 9. */
export const BIMS_9 = { C0200: '2', C0300A: '2', C0300B: '1', C0300C: '1', C0400A: '1', C0400B: '1', C0400C: '1' };
const PHQ_1 = { D0150A1: '1', D0150A2: '1', D0150B1: '0', D0150B2: '0' };
export const WHOLE_FORM = { B0100: '0', B0700: '0', C0100: '1', ...BIMS_9, D0100: '1', ...PHQ_1 };

export const residentBody = (fields) => ({ firstname: 'Test', lastname: unique('Resident'), ...fields });

export const instrumentBody = (fields) => ({
  id: unique('form-'),
  title: 'Test form',
  sections: [{ id: 'A', title: 'Only', items: [{ id: 'Q1', text: 'Awake?', codes: [{ code: '1', label: 'Yes' }] }] }],
  ...fields,
});

/** Makes things through the API. Whatever one needs and is not given is made too. */
export function factories(api) {
  const create = (resource, body) => api.must('POST', `/v2/${resource}`, body);
  const make = {
    organization: (fields) => create('organization', { name: unique('Ward '), ...fields }),
    resident: (fields) => create('resident', residentBody(fields)),
    instrument: (fields) => create('instrument', instrumentBody(fields)),
    role: (privileges) => create('role', { name: unique('role'), privileges }),
    client: (scope, grant_types = ['client_credentials']) =>
      create('client', { name: unique('client'), scope, grant_types }),

    /** A public client that signs users in, unless the fields say otherwise. */
    app: (scope, fields) =>
      create('client', {
        ...{ name: unique('App '), scope, grant_types: ['authorization_code', 'refresh_token'] },
        ...{ token_endpoint_auth_method: 'none', redirect_uris: [CALLBACK], ...fields },
      }),

    async case(fields = {}) {
      const resident_id = fields.resident_id ?? (await make.resident()).id;
      const organization_id = fields.organization_id ?? (await make.organization()).id;
      return create('case', { start_date: '2026-01-01', ...fields, resident_id, organization_id });
    },

    async assessment(fields = {}) {
      const case_id = fields.case_id ?? (await make.case()).id;
      return create('assessment', { instrument: 'mds3-core', reference_date: '2026-02-01', ...fields, case_id });
    },

    async completed(fields) {
      return create(`assessment/${(await make.assessment({ answers: WHOLE_FORM, ...fields })).id}/complete`);
    },

    /** A completed care-core assessment that differs from `WELL` in these answers. */
    careCore: (stay, reference_date, answers) =>
      make.completed({ case_id: stay.id, instrument: 'care-core', reference_date, answers: { ...WELL, ...answers } }),

    async corrected({ id }, changes) {
      const draft = await create(`assessment/${id}/correct`, { reason: 'Mistyped', ...changes });
      return create(`assessment/${draft.id}/complete`);
    },

    /** @param roles Each a role's id, or `[role id, organization id]`. */
    async user(...roles) {
      const credentials = { username: unique('user'), password: unique('password') };
      const user = await create('user', credentials);
      for (const [role_id, organization_id] of roles.map((role) => [role].flat())) {
        await create(`user/${user.id}/role`, { role_id, organization_id });
      }
      return { ...user, ...credentials };
    },

    async signedIn(...roles) {
      const user = await make.user(...roles);
      return { ...(await asUser(api.url, user)), user };
    },

    scoped: async (scope) => asClient(api.url, await make.client(scope)),
  };
  return make;
}

const each = (items, code) => Object.fromEntries(items.split(' ').map((item) => [item, code]));

/** A whole care-core form of someone with no trouble at all. */
export const WELL = {
  ...each('coma memory decisions understood cognitive_decline self_harm', '0'),
  ...each('negative_statements anger fears health_complaints anxious_complaints sad_expression crying', '0'),
  ...each('verbal_abuse physical_abuse disruptive resists_care wandering', '0'),
  ...each('bed_mobility transfer walking locomotion dressing eating toilet_use hygiene adl_decline', '0'),
  ...each('pain_frequency breathlessness oedema vomiting bowel_incontinence end_stage fall', '0'),
  ...each('weight_loss eats_less dehydration ulcer earlier_ulcer', '0'),
  height: '170',
  weight: '65',
};
