import { EVERYTHING } from '../privilege/privilege.service.js';
import { type Client, PLAIN_CLIENT } from './client.entity.js';

export const CONSOLE_ID = 'console';

/** The console has no secret and cannot act for itself, so the user's roles limit it. */
export const CONSOLE_CLIENT = {
  ...PLAIN_CLIENT,
  name: 'RAI API console',
  grant_types: ['authorization_code', 'refresh_token'],
  scope: [EVERYTHING],
  token_endpoint_auth_method: 'none' as const,
};

/** The console's redirect URI is not stored: it follows the server's address, so nobody can point it elsewhere. */
export const redirectsOf = ({ id, redirect_uris }: Client, base: string): string[] =>
  id === CONSOLE_ID ? [`${base}/console/`] : redirect_uris;
