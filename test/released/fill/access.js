import { asClient, oauth } from '../../support/api.js';
import { authorized } from '../../support/browser.js';

const credentialsOf = ({ client_id, client_secret }) => ({ client_id, client_secret });

/** Roles, users and clients, with every kind of secret that can sign in. */
export async function fillAccess({ url, admin, make, create, ids, secrets }) {
  const role = await create('role', { name: 'Test visitor', privileges: ['resident:read', 'emergency-access:write'] });
  secrets.nurse = { username: 'test.nurse', password: 'test-nurse-password' };
  const nurse = await create('user', {
    ...secrets.nurse,
    firstname: 'Test',
    lastname: 'Nurse',
    email: 'nurse@example.org',
  });
  await create(`user/${nurse.id}/role`, { role_id: 'nurse', organization_id: ids.east });
  await create(`user/${nurse.id}/role`, { role_id: role.id, organization_id: ids.east });
  secrets.disabled = { username: 'test.disabled', password: 'test-disabled-password' };
  await create('user', { ...secrets.disabled, active: false });
  await create('user', {
    username: 'test.linked',
    identity_provider: { issuer: 'https://login.example.org', subject: 'test-subject' },
  });

  const service = await create('client', {
    name: 'Test service',
    scope: 'resident:read metrics:read',
    grant_types: ['client_credentials'],
    allowed_ips: ['127.0.0.1'],
    rate_limit: 5000,
  });
  secrets.formerService = credentialsOf(service);
  secrets.service = credentialsOf({ ...service, ...(await create(`client/${service.id}/secret`, {})) });
  secrets.accessToken = (await asClient(url, secrets.service)).token;
  secrets.apiKey = (await create('api-key', { client_id: service.id, name: 'Test key', scope: 'resident:read' })).key;

  const scope = 'openid offline_access resident:read';
  const app = await make.app('resident:read', { name: 'Test app' });
  const { refresh_token } = await authorized(url, app, secrets.nurse, { scope });
  secrets.refresh = { client_id: app.client_id, refresh_token };

  const opened = await create('emergency-access', { resident_id: ids.assessed, reason: 'Test of the alarm' });
  ids.emergencyAccess = opened.id;
  await oauth(url, 'token', { grant_type: 'client_credentials', client_id: 'bootstrap', client_secret: 'mistyped' });
  await admin.delete(`/v2/user/${(await create('user', { username: 'test.deleted' })).id}`);
}
