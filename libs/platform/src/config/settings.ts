import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { IANAZone } from 'luxon';
import { z } from 'zod';
import { SetupError } from '../errors.js';
import { isAddressRange } from '../net/addresses.js';
import { IDENTITY_PROVIDER, type IdentityProvider, identityProviderIn } from './identity-provider.js';
import { LAB, type LabSettings, labSettingsIn } from './lab-settings.js';
import { file, flag, isBaseUrl, keys, list, secret, text, whole } from './setting-types.js';

export abstract class Settings {
  abstract readonly port: number;
  abstract readonly host: string;
  abstract readonly workerPort: number | undefined;
  abstract readonly drainSeconds: number;
  abstract readonly databaseUrl: string | undefined;
  abstract readonly databasePool: number;
  abstract readonly databaseSeconds: number;
  abstract readonly dataDir: string;
  abstract readonly publicUrl: string | undefined;
  abstract readonly adminPassword: string | undefined;
  abstract readonly bootstrapSecret: string | undefined;
  abstract readonly timeZone: string;
  abstract readonly nniSystem: string;
  abstract readonly tls: { cert: Buffer; key: Buffer } | undefined;
  abstract readonly trustedProxies: string[];
  abstract readonly corsOrigins: string[];
  abstract readonly logLevel: string;
  abstract readonly auditKeys: string[];
  abstract readonly accessTokenSeconds: number;
  abstract readonly checksReferences: boolean;
  abstract readonly redis: { url: string; prefix: string } | undefined;
  abstract readonly rateLimit: number;
  abstract readonly jobLeaseSeconds: number;
  abstract readonly bulkRateLimit: number | undefined;
  abstract readonly readAllowance: number;
  abstract readonly outboundAllow: string[];
  abstract readonly asksForCertificates: boolean;
  abstract readonly certificateHeader: string | undefined;
  abstract readonly keys: string[];
  abstract readonly keysFile: string | undefined;
  abstract readonly databaseKeys: string[];
  abstract readonly convertSeconds: number;
  abstract readonly mllp: { port: number; host: string; tls: Settings['tls'] } | undefined;
  abstract readonly identityProvider: IdentityProvider | undefined;
  abstract readonly lab: LabSettings;
}

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

const host = text((name) => isIP(name) > 0 || /^[\w.-]+$/.test(name), 'must be a host name or an IP address');

const environment = z.object({
  PORT: whole(0, 65535).default(3000),
  HOST: host.default('127.0.0.1'),
  RAI_WORKER_PORT: whole(0, 65535).optional(),
  RAI_DRAIN_SECONDS: whole(0, 15).default(0),
  DATABASE_URL: text(
    (url) => /^(postgres(ql)?|mssql):\/\/[^/]*\/[^/?]/.test(url) && URL.canParse(url),
    'must look like postgres://user:password@host/database or mssql://user:password@host/database',
  ).optional(),
  RAI_DATABASE_POOL: whole(2, 500).default(10),
  RAI_DATABASE_SECONDS: whole(1, 86_400).default(120),
  RAI_DATA_DIR: z.string().default('./data'),
  RAI_PUBLIC_URL: text(
    isBaseUrl,
    'must be an http or https URL with no query, such as https://rai.example.org',
  ).optional(),
  RAI_ADMIN_PASSWORD: secret,
  RAI_BOOTSTRAP_SECRET: secret,
  RAI_TIME_ZONE: text((zone) => IANAZone.isValidZone(zone), 'must be an IANA zone, such as Europe/Helsinki').default(
    'UTC',
  ),
  RAI_NNI_SYSTEM: text((uri) => /^[a-z][\w+.-]*:\S+$/i.test(uri), 'must be a URI, such as urn:oid:1.2.246.21').default(
    'urn:rai-api:nni',
  ),
  RAI_TLS_CERT: file,
  RAI_TLS_KEY: file,
  RAI_TRUSTED_PROXIES: list(isAddressRange, 'IP addresses or ranges, such as 127.0.0.1,10.0.0.0/8'),
  RAI_CORS_ORIGINS: list(isOrigin, 'origins with no path, such as https://ehr.example.org'),
  RAI_LOG_LEVEL: text((level) => LOG_LEVELS.includes(level), `must be one of ${LOG_LEVELS.join(', ')}`).default('info'),
  RAI_AUDIT_KEY: keys,
  RAI_FHIR_CHECK_REFERENCES: flag(true),
  RAI_ACCESS_TOKEN_SECONDS: whole(1, 86_400).default(3600),
  REDIS_URL: text(
    (url) => /^rediss?:\/\//.test(url) && URL.canParse(url),
    'must look like redis://host:6379',
  ).optional(),
  RAI_REDIS_PREFIX: z.string().default('rai:'),
  RAI_JOB_LEASE_SECONDS: whole(1, 3600).default(15),
  RAI_RATE_LIMIT: whole(0, 1e9).default(120_000),
  RAI_BULK_RATE_LIMIT: whole(1, 1e9).optional(),
  RAI_READ_ALLOWANCE: whole(1, 1e9).default(5000),
  RAI_OUTBOUND_ALLOW: list(
    (host) => isAddressRange(host) || /^([\w.-]+|\[[\da-f:]+\])(:\d+)?$/i.test(host),
    'hosts, with or without a port, or IP ranges',
  ),
  RAI_TLS_CLIENT_CERTS: flag(false),
  RAI_CLIENT_CERT_HEADER: text((name) => /^[\w-]+$/.test(name), 'must be the name of a header').optional(),
  RAI_KEYS: keys,
  RAI_KEYS_FILE: z.string().optional(),
  RAI_DATABASE_KEY: keys,
  RAI_CONVERT_SECONDS: whole(1, 600).default(20),
  RAI_MLLP_PORT: whole(0, 65535).optional(),
  RAI_MLLP_HOST: host.optional(),
  RAI_MLLP_TLS_CERT: file,
  RAI_MLLP_TLS_KEY: file,
  ...IDENTITY_PROVIDER,
  ...LAB,
});

export const SETTING_NAMES = Object.keys(environment.shape);

/** Reads every setting at once, so one message names all the bad ones. An empty variable counts as unset. */
export function readSettings(variables: Record<string, string | undefined>): Settings {
  const parsed = environment.safeParse(Object.fromEntries(Object.entries(variables).filter(([, value]) => value)));
  if (!parsed.success) {
    throw new SetupError(parsed.error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`).join('\n'));
  }
  const env = parsed.data;
  requireConsistent(env);
  return {
    port: env.PORT,
    host: env.HOST,
    workerPort: env.RAI_WORKER_PORT,
    drainSeconds: env.RAI_DRAIN_SECONDS,
    databaseUrl: env.DATABASE_URL,
    databasePool: env.RAI_DATABASE_POOL,
    databaseSeconds: env.RAI_DATABASE_SECONDS,
    dataDir: resolve(env.RAI_DATA_DIR),
    publicUrl: env.RAI_PUBLIC_URL && new URL(env.RAI_PUBLIC_URL).href.replace(/\/+$/, ''),
    adminPassword: env.RAI_ADMIN_PASSWORD,
    bootstrapSecret: env.RAI_BOOTSTRAP_SECRET,
    timeZone: env.RAI_TIME_ZONE,
    nniSystem: env.RAI_NNI_SYSTEM,
    tls: tlsPair('RAI_TLS', env.RAI_TLS_CERT, env.RAI_TLS_KEY),
    trustedProxies: env.RAI_TRUSTED_PROXIES,
    corsOrigins: env.RAI_CORS_ORIGINS,
    logLevel: env.RAI_LOG_LEVEL,
    auditKeys: env.RAI_AUDIT_KEY,
    accessTokenSeconds: env.RAI_ACCESS_TOKEN_SECONDS,
    checksReferences: env.RAI_FHIR_CHECK_REFERENCES,
    redis: env.REDIS_URL === undefined ? undefined : { url: env.REDIS_URL, prefix: env.RAI_REDIS_PREFIX },
    jobLeaseSeconds: env.RAI_JOB_LEASE_SECONDS,
    rateLimit: env.RAI_RATE_LIMIT,
    bulkRateLimit: env.RAI_BULK_RATE_LIMIT,
    readAllowance: env.RAI_READ_ALLOWANCE,
    outboundAllow: env.RAI_OUTBOUND_ALLOW,
    asksForCertificates: env.RAI_TLS_CLIENT_CERTS,
    certificateHeader: env.RAI_CLIENT_CERT_HEADER?.toLowerCase(),
    keys: env.RAI_KEYS,
    keysFile: env.RAI_KEYS_FILE && resolve(env.RAI_KEYS_FILE),
    databaseKeys: env.RAI_DATABASE_KEY,
    convertSeconds: env.RAI_CONVERT_SECONDS,
    mllp:
      env.RAI_MLLP_PORT === undefined
        ? undefined
        : {
            port: env.RAI_MLLP_PORT,
            host: env.RAI_MLLP_HOST ?? env.HOST,
            tls: tlsPair('RAI_MLLP_TLS', env.RAI_MLLP_TLS_CERT, env.RAI_MLLP_TLS_KEY),
          },
    identityProvider: identityProviderIn(env),
    lab: labSettingsIn(env),
  };
}

/** Each of these combinations would leave a protection off that the operator believes is on. */
function requireConsistent(env: z.output<typeof environment>): void {
  const errors = [
    env.RAI_TLS_CLIENT_CERTS && !env.RAI_TLS_CERT && 'RAI_TLS_CLIENT_CERTS needs RAI_TLS_CERT.',
    env.RAI_CLIENT_CERT_HEADER &&
      env.RAI_TRUSTED_PROXIES.length === 0 &&
      'RAI_CLIENT_CERT_HEADER needs RAI_TRUSTED_PROXIES.',
    env.RAI_KEYS_FILE && env.RAI_KEYS.length > 0 && 'Set only one of RAI_KEYS and RAI_KEYS_FILE.',
    env.DATABASE_URL &&
      env.RAI_DATABASE_KEY.length > 0 &&
      'RAI_DATABASE_KEY encrypts only the embedded database, not that of DATABASE_URL.',
  ].filter(Boolean);
  if (errors.length > 0) throw new SetupError(errors.join('\n'));
}

function tlsPair(prefix: string, cert?: Buffer, key?: Buffer): Settings['tls'] {
  if (!cert && !key) return undefined;
  if (!cert || !key) throw new SetupError(`${prefix}_CERT and ${prefix}_KEY must be set together.`);
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new SetupError(`${prefix}_CERT and ${prefix}_KEY must be a PEM certificate and its key: ${String(error)}`);
  }
  return { cert, key };
}

function isOrigin(origin: string): boolean {
  // `URL.origin` is "null" for an app's own scheme, such as capacitor://localhost.
  const url = URL.canParse(origin) && new URL(origin);
  return url && url.host !== '' && `${url.protocol}//${url.host}` === origin;
}
