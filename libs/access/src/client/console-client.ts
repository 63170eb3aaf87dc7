import { EVERYTHING } from '../privilege/privilege.service.js';
import { type Client, PLAIN_CLIENT } from './client.entity.js';

export const CONSOLE_ID = 'console';

/** It has no secret and cannot act for itself, so the user's roles are what limits it. */
export const CONSOLE_CLIENT = {
  ...PLAIN_CLIENT,
  name: 'RAI API console',
  grant_types: ['authorization_code', 'refresh_token'],
  scope: [EVERYTHING],
  token_endpoint_auth_method: 'none' as const,
};

/** The console's is never stored: it follows the server's address, and nobody can point it elsewhere. */
export const redirectsOf = ({ id, redirect_uris }: Client, base: string): string[] =>
  id === CONSOLE_ID ? [`${base}/console/`] : redirect_uris;
