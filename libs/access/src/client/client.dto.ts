import {
  ChangesOf,
  Choice,
  EXAMPLE_ID,
  EXAMPLE_TIME,
  Field,
  Flag,
  Integer,
  parseCertificate,
  RepresentationOf,
  Shown,
  Text,
  Texts,
} from '#http';
import { isAddressRange, isSecureUrl } from '#platform';
import { AUTH_METHODS, type AuthMethod } from './auth-method.js';
import { checkJwks, isSigningKey, type Jwks } from './public-keys.js';

export const GRANT_TYPES = ['client_credentials', 'password', 'refresh_token', 'authorization_code'];

const redirectUri = {
  test: (uri: string): boolean => URL.canParse(uri) && !/[^!-~]|#|^(javascript|data|vbscript|file|blob):/i.test(uri),
  rule: 'must be an absolute URL in ASCII, with no fragment',
};
const secureUrl = {
  max: 2000,
  shape: { test: isSecureUrl, rule: 'must be an https URL' },
  optional: true,
  nullable: true,
  example: null,
};
const certificate = {
  test(pem: string): boolean {
    const key = pem.includes('PRIVATE') ? undefined : parseCertificate(pem)?.publicKey;
    return ['rsa', 'ec'].includes(key?.asymmetricKeyType ?? '') && isSigningKey(key?.export({ format: 'jwk' }));
  },
  rule: 'must be a PEM certificate without its private key: RSA of at least 2048 bits, P-256 or P-384',
};
const range = { test: isAddressRange, rule: 'must be an IP address, or a range such as 10.0.0.0/8' };
const ownLimit = { min: 1, max: 1e9, optional: true, nullable: true, example: null };

export class CreateClientDto {
  @Text({ max: 200, example: 'Example EHR' })
  name!: string;

  @Texts(GRANT_TYPES, { min: 1, max: GRANT_TYPES.length, example: ['client_credentials'] })
  grant_types!: string[];

  @Text({
    max: 4000,
    description: 'The most that it may ask for, with spaces between.',
    example: 'resident:read case:read',
  })
  scope!: string;

  @Texts({ max: 2000, shape: redirectUri }, { max: 20, optional: true, example: [] })
  redirect_uris?: string[];

  @Flag({
    optional: true,
    description: '`false` ends its tokens, refuses new ones, and suspends its API keys.',
    example: true,
  })
  active?: boolean;

  @Choice(AUTH_METHODS, {
    optional: true,
    description:
      'By default a secret, sent either way, or `private_key_jwt` if it has keys. `none` is a public client.',
    example: 'client_secret_basic',
  })
  token_endpoint_auth_method?: AuthMethod;

  @Field(
    { optional: true, nullable: true, description: 'Its public keys.', example: null },
    { type: Object },
    checkJwks,
  )
  jwks?: Jwks | null;

  @Text({ ...secureUrl, description: 'Where its public keys are, in place of `jwks`.' }) jwks_uri?: string | null;

  @Texts(
    { max: 10_000, shape: certificate },
    {
      max: 5,
      optional: true,
      description: 'Every call must come with one of these, and tokens are bound to it.',
      example: [],
    },
  )
  certificates?: string[];

  @Texts(
    { max: 50, shape: range },
    { max: 100, optional: true, description: 'Every call must come from one of these.', example: [] },
  )
  allowed_ips?: string[];

  @Text({ ...secureUrl, description: 'Where a SMART EHR launch opens it.' }) launch_uri?: string | null;
  @Integer({ ...ownLimit, description: 'Requests a minute, in place of `RAI_RATE_LIMIT`.' }) rate_limit?: number | null;

  @Integer({ ...ownLimit, description: 'Distinct residents an hour, in place of `RAI_READ_ALLOWANCE`.' })
  read_allowance?: number | null;
}

export class UpdateClientDto extends ChangesOf(CreateClientDto) {}

export class NewSecretDto {
  @Integer({
    min: 0,
    max: 30 * 86_400,
    default: 86_400,
    optional: true,
    description: 'How long the old one works too.',
    example: 3600,
  })
  overlap_seconds?: number;
}

export class ClientDto extends RepresentationOf(CreateClientDto) {
  @Shown({ type: String, description: 'The same as `id`.', example: EXAMPLE_ID })
  client_id!: string;

  @Shown({ type: String, optional: true, description: 'Shown once, when it is made.', example: 'example-secret' })
  client_secret?: string;

  @Shown({
    type: String,
    format: 'date-time',
    optional: true,
    description: 'While the secret before still works.',
    example: EXAMPLE_TIME,
  })
  former_secret_expires_at?: string;
}
