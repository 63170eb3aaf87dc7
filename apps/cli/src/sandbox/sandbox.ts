import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { OAUTH_ROUTES } from '#access';
import { type Server, startServer } from '#api';
import { FORM_TYPE } from '#http';
import { dataFile, randomSecret, type Settings } from '#platform';
import { loadProvider, STAFF } from './fictitious-provider.js';
import { sandboxSettings } from './sandbox-settings.js';
import { simulateOnRequest } from './simulation.js';

interface Credentials {
  adminPassword: string;
  bootstrapSecret: string;
}

interface Sandbox {
  server: Server;
  credentials: Credentials;
}

export async function startSandbox(given: Settings): Promise<Sandbox> {
  const settings = sandboxSettings(given);
  const credentials = credentialsOf(settings);
  const server = await startServer(
    { ...settings, ...credentials },
    { prepare: simulateOnRequest, fill: (app) => loadProvider(app, credentials.adminPassword) },
  );
  return { server, credentials };
}

export async function welcome({ server: { app, url }, credentials }: Sandbox): Promise<string> {
  const form = { grant_type: 'client_credentials', client_id: 'bootstrap', client_secret: credentials.bootstrapSecret };
  const response = await app.inject({
    method: 'POST',
    url: OAUTH_ROUTES.token,
    headers: { 'content-type': FORM_TYPE },
    payload: new URLSearchParams(form).toString(),
  });
  const token = response.json<{ access_token?: string }>().access_token;
  return [
    `\nThe sandbox is ready, with a fictitious care provider. Try it at ${url}/docs\nThe console is at ${url}/console\n`,
    `  client bootstrap, secret: ${credentials.bootstrapSecret}`,
    `  user admin, password: ${credentials.adminPassword}`,
    `  with the same password: ${STAFF.map(({ username }) => username).join(', ')}\n`,
    token
      ? `  curl -H 'Authorization: Bearer ${token}' '${url}/v2/residents?limit=3'\n`
      : '  The bootstrap client was changed. To start afresh, delete the sandbox folder.\n',
  ].join('\n');
}

/** The data is fictitious, so the credentials are kept in the clear to be shown at every start. */
function credentialsOf(settings: Settings): Credentials {
  const path = dataFile(settings, 'credentials.json');
  if (!existsSync(path)) {
    const { adminPassword = randomSecret(), bootstrapSecret = randomSecret() } = settings;
    writeFileSync(path, JSON.stringify({ adminPassword, bootstrapSecret }), { mode: 0o600 });
  }
  return JSON.parse(readFileSync(path, 'utf8')) as Credentials;
}
