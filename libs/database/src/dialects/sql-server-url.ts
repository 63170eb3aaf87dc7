import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import type { ConnectionAuthentication, ConnectionOptions } from 'tedious';
import { SetupError } from '#platform';
import { decodeText } from '#text';

// No message here repeats a value from the URL, as a mistyped password could be anywhere in it.

const LOGIN_PARTS = ['user', 'password', 'domain', 'tenantId', 'clientId'] as const;
type LoginPart = (typeof LOGIN_PARTS)[number];

interface Login {
  needs: LoginPart[];
  mayHave?: LoginPart[];
  forDriver(parts: Record<LoginPart, string>): ConnectionAuthentication;
}

const LOGINS = {
  sql: {
    needs: ['user'],
    mayHave: ['password'],
    forDriver: ({ user, password }) => ({ type: 'default', options: { userName: user, password } }),
  },
  windows: {
    needs: ['user', 'password', 'domain'],
    forDriver: ({ user, password, domain }) => ({ type: 'ntlm', options: { userName: user, password, domain } }),
  },
  'entra-password': {
    needs: ['user', 'password', 'tenantId', 'clientId'],
    forDriver: ({ user, password, tenantId, clientId }) => ({
      type: 'azure-active-directory-password',
      options: { userName: user, password, tenantId, clientId },
    }),
  },
  'entra-service-principal': {
    needs: ['user', 'password', 'tenantId'],
    forDriver: ({ user, password, tenantId }) => ({
      type: 'azure-active-directory-service-principal-secret',
      options: { clientId: user, clientSecret: password, tenantId },
    }),
  },
  // The driver treats a virtual machine and an App Service alike.
  'entra-managed-identity': {
    needs: [],
    mayHave: ['clientId'],
    forDriver: ({ clientId }) => ({ type: 'azure-active-directory-msi-vm', options: clientId ? { clientId } : {} }),
  },
  'entra-default': {
    needs: [],
    mayHave: ['clientId'],
    forDriver: ({ clientId }) => ({ type: 'azure-active-directory-default', options: clientId ? { clientId } : {} }),
  },
} satisfies Record<string, Login>;

/** Each option, with its values if they are few. */
const OPTIONS = {
  authentication: Object.keys(LOGINS),
  domain: undefined,
  tenantId: undefined,
  clientId: undefined,
  encrypt: ['true', 'false', 'strict'],
  trustServerCertificate: ['true', 'false'],
  ca: undefined,
  serverName: undefined,
  instanceName: undefined,
  multiSubnetFailover: ['true', 'false'],
};
type Options = Partial<Record<keyof typeof OPTIONS, string>>;

/** TLS forbids an IP address as the server's name, but the driver sends the host unless it is given another. */
const UNCHECKED_NAME = 'sql-server.invalid';

/** Where a SQL Server is and how to log in, as the `mssql` package takes it. */
export interface SqlServerAddress {
  server: string;
  port: number | undefined;
  database: string;
  authentication: ConnectionAuthentication;
  options: ConnectionOptions;
}

export function readSqlServerUrl(text: string): SqlServerAddress {
  const url = new URL(text);
  if (url.hash || `${url.pathname}${url.search}`.includes('@')) refuseEncoding();
  const options = optionsIn(url);
  const server = url.hostname.replace(/^\[|\]$/g, '');
  if (url.port && options.instanceName) refuse('has both a port and instanceName, which is a way to find the port');
  return {
    server,
    port: url.port ? Number(url.port) : undefined,
    database: decode(url.pathname.slice(1)),
    authentication: loginOf(url, options),
    options: {
      instanceName: options.instanceName,
      multiSubnetFailover: options.multiSubnetFailover === 'true',
      ...tlsOf(server, options),
    },
  };
}

function optionsIn({ searchParams }: URL): Options {
  for (const [name, value] of searchParams) {
    if (!Object.hasOwn(OPTIONS, name)) refuse(`has an unknown option${/^[a-z]+$/i.test(name) ? `, ${name}` : ''}`);
    if (searchParams.getAll(name).length > 1) refuse(`has ${name} twice`);
    const allowed = OPTIONS[name as keyof Options];
    if (allowed && !allowed.includes(value)) refuse(`must have one of ${allowed.join(', ')} for ${name}`);
    if (!value) refuse(`has no value for ${name}`);
  }
  return Object.fromEntries(searchParams);
}

function loginOf(url: URL, options: Options): ConnectionAuthentication {
  const { authentication = 'sql', domain = '', tenantId = '', clientId = '' } = options;
  const login: Login = LOGINS[authentication as keyof typeof LOGINS];
  const parts = { user: decode(url.username), password: decode(url.password), domain, tenantId, clientId };
  for (const part of LOGIN_PARTS) {
    const isNeeded = login.needs.includes(part);
    if (isNeeded && !parts[part]) refuse(`needs a ${part} for authentication=${authentication}`);
    if (!isNeeded && parts[part] && !login.mayHave?.includes(part))
      refuse(`has a ${part}, which authentication=${authentication} does not use`);
  }
  if (authentication.startsWith('entra') && options.encrypt === 'false')
    refuse('has encrypt=false, which would send the Entra token in the clear');
  return login.forDriver(parts);
}

function tlsOf(server: string, options: Options): ConnectionOptions {
  const { ca, serverName } = options;
  const encrypt = options.encrypt === 'strict' ? 'strict' : options.encrypt !== 'false';
  const trustServerCertificate = options.trustServerCertificate === 'true';
  if (!encrypt && (ca ?? serverName)) refuse('has encrypt=false, with which ca and serverName mean nothing');
  if (trustServerCertificate && (ca ?? encrypt === 'strict'))
    refuse('has trustServerCertificate=true, but ca and encrypt=strict ask for the certificate to be checked');
  if (serverName && isIP(serverName)) refuse('must have a host name for serverName, not an IP address');
  // With `strict`, the driver itself sends no name for an address, and checks the certificate against the address.
  const lacksName = encrypt === true && !serverName && isIP(server) !== 0;
  if (lacksName && !trustServerCertificate)
    refuse("has an IP address as its host, so it needs serverName, the name in the server's certificate");
  return {
    encrypt,
    trustServerCertificate,
    serverName: lacksName ? UNCHECKED_NAME : serverName,
    cryptoCredentialsDetails: ca ? { ca: readCertificates(ca) } : {},
  };
}

function readCertificates(path: string): string {
  try {
    const text = decodeText(readFileSync(path));
    // TLS would ignore a file that holds no certificate.
    new X509Certificate(text);
    return text;
  } catch {
    return refuse('must have the path of a readable PEM file of certificates for ca');
  }
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return refuseEncoding();
  }
}

function refuseEncoding(): never {
  return refuse('must have any @, /, ?, # or % in a name, a password or a value percent-encoded');
}

function refuse(fault: string): never {
  throw new SetupError(`DATABASE_URL ${fault}. The options for SQL Server are ${Object.keys(OPTIONS).join(', ')}.`);
}
