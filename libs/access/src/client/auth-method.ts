export const BY_SECRET = 'client_secret_basic';
export const AUTH_METHODS = [
  BY_SECRET,
  'client_secret_post',
  'private_key_jwt',
  'self_signed_tls_client_auth',
  'none',
] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];
