import type { X509Certificate } from 'node:crypto';
import { parseCertificate, thumbprintOf } from '#http';
import { isInRanges } from '#platform';
import type { Client } from './client.entity.js';

/** The addresses and certificates that a client's requests must come with. Undefined allows any. */
export interface ClientRestrictions {
  addresses: string[] | undefined;
  thumbprints: string[] | undefined;
}

export function certificatesOf({ certificates }: Client): X509Certificate[] {
  return (certificates ?? []).flatMap((pem) => parseCertificate(pem) ?? []);
}

/** @param boundTo The thumbprint of the certificate that a token was issued to. */
export function restrictionsOf(client: Client, boundTo?: string): ClientRestrictions {
  const enrolled = certificatesOf(client).map(thumbprintOf);
  return {
    addresses: client.allowed_ips?.length ? client.allowed_ips : undefined,
    thumbprints: boundTo ? enrolled.filter((one) => one === boundTo) : enrolled.length > 0 ? enrolled : undefined,
  };
}

export function refusalAt(
  { addresses, thumbprints }: ClientRestrictions,
  ip: string | null,
  presented: () => X509Certificate | undefined,
): 'address not allowed' | 'wrong certificate' | undefined {
  if (addresses && !isInRanges(ip, addresses)) return 'address not allowed';
  if (!thumbprints) return undefined;
  const certificate = presented();
  return certificate && thumbprints.includes(thumbprintOf(certificate)) ? undefined : 'wrong certificate';
}
