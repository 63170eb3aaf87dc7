import { X509Certificate } from 'node:crypto';
import { accessSync, constants, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { DATA_FILES, isLoopbackHost, isOpenToOthers, SETTING_NAMES, type Settings } from '#platform';
import { fail, type Finding, ok, warn } from './finding.js';

/** These variables are read by `rai sync`, the examples and the tests. */
const NOT_THE_SERVERS = /^RAI_(SYNC_|CLIENT_(ID|SECRET)$|URL$|TEST_)/;
const RENEW_MILLISECONDS = 30 * 86_400_000;

export function checkSettings({ host, publicUrl, tls }: Settings, names: string[]): Finding[] {
  const doubts = names
    .filter((name) => name.startsWith('RAI_') && !SETTING_NAMES.includes(name) && !NOT_THE_SERVERS.test(name))
    .map((name) => `${name} is not a setting, and is ignored.`);
  if (host !== '::1' && !isLoopbackHost(host)) {
    if (!publicUrl) doubts.push('RAI_PUBLIC_URL is not set, so links may not lead to the server.');
    if (!tls && !publicUrl?.startsWith('https:'))
      doubts.push('It serves plain HTTP beyond this machine. Set RAI_TLS_CERT, or put a proxy with TLS in front.');
  }
  return [ok('All are valid.'), ...doubts.map(warn)];
}

export function checkFolder(path: string): Finding {
  accessSync(path, constants.R_OK | constants.W_OK);
  return statSync(path).isDirectory() ? ok(`${path} can be written.`) : fail(`${path} is not a folder.`);
}

export function checkModes(dataDir: string): Finding[] {
  const open = DATA_FILES.map((name) => join(dataDir, name)).filter(isOpenToOthers);
  return open.map((path) => warn(`${path} is open to other users. A start as its owner gives it the mode 600.`));
}

/** Reading the settings has already checked that the key fits the certificate. */
export function checkCertificate(pem: Buffer, publicUrl?: string): Finding[] {
  const certificate = new X509Certificate(pem);
  const from = new Date(certificate.validFrom);
  const to = new Date(certificate.validTo);
  const left = to.getTime() - Date.now();
  if (from.getTime() > Date.now()) return [fail(`The certificate is not valid until ${from.toISOString()}.`)];
  if (left < 0) return [fail(`The certificate expired at ${to.toISOString()}.`)];
  const findings = [(left < RENEW_MILLISECONDS ? warn : ok)(`The certificate expires at ${to.toISOString()}.`)];
  const name = publicUrl && new URL(publicUrl).hostname.replace(/^\[|\]$/g, '');
  if (name && !(isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name)))
    findings.push(warn(`The certificate is not for ${name}, the host of RAI_PUBLIC_URL.`));
  return findings;
}

export async function checkRedis(url: string): Promise<Finding> {
  const { Redis } = await import('ioredis');
  const client = new Redis(url, { lazyConnect: true, retryStrategy: null, connectTimeout: 3000, commandTimeout: 3000 });
  // The listener hears the cause, where the promise says only that the connection closed.
  let cause: NodeJS.ErrnoException | undefined;
  client.on('error', (error) => (cause ??= error));
  try {
    await client.connect();
    await client.ping();
    return ok('It answers.');
  } catch (error) {
    const { message, code } = cause ?? (error as NodeJS.ErrnoException);
    return fail(`REDIS_URL names a server that does not answer: ${message === '' ? code : message}`);
  } finally {
    if (client.status !== 'end') client.disconnect();
  }
}
