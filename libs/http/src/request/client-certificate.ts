import { createHash, X509Certificate } from 'node:crypto';
import { TLSSocket } from 'node:tls';
import type { FastifyRequest } from 'fastify';
import { isInRanges, type Settings } from '#platform';

/** Returns the thumbprint in the form of RFC 8705's `x5t#S256`. */
export function thumbprintOf(certificate: X509Certificate): string {
  return createHash('sha256').update(certificate.raw).digest('base64url');
}

export function parseCertificate(source: string | Buffer): X509Certificate | undefined {
  try {
    return new X509Certificate(source);
  } catch {
    return undefined;
  }
}

/** Returns the certificate whose key the client has proved to hold, unless it is expired or not yet valid. */
export function clientCertificateOf(request: FastifyRequest, settings: Settings): X509Certificate | undefined {
  return withinDates(presented(request, settings));
}

export function withinDates(certificate: X509Certificate | undefined): X509Certificate | undefined {
  const now = Date.now();
  return certificate && Date.parse(certificate.validFrom) <= now && now <= Date.parse(certificate.validTo)
    ? certificate
    : undefined;
}

function presented(
  { socket, headers }: FastifyRequest,
  { certificateHeader, trustedProxies }: Settings,
): X509Certificate | undefined {
  if (!certificateHeader || !isInRanges(socket.remoteAddress, trustedProxies))
    return socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
  const text = String(headers[certificateHeader] ?? '').replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  // The header is escaped PEM, as nginx sends it, or RFC 9440's base64 between colons.
  return parseCertificate(text.includes('-----') ? text : Buffer.from(text, 'base64'));
}
