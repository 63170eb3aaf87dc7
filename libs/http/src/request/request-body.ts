import { MIMEType } from 'node:util';
import type { FastifyRequest } from 'fastify';
import readStream from 'raw-body';
import { Invalid, TooLarge, Unsupported } from '#platform';
import { decodeText } from '#text';

const CHARSETS = ['utf-8', 'utf8', 'us-ascii', 'utf-16', 'utf-16le', 'utf-16be'];

/** Reads a body as text, or returns undefined if there is none. */
export async function readBody(request: FastifyRequest, types: string[], limit: number): Promise<string | undefined> {
  const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
  if (!chunked && Number(length ?? 0) === 0) return undefined;
  const bytes = await readBytes(request, limit);
  if (bytes.length === 0) return undefined;
  const charset = declaredCharset(request, types);
  return decodeText(bytes, { charset, refusal: (problem) => new Invalid(`The body ${problem}`) });
}

export interface RawBody {
  bytes: Buffer;
  /** The charset that Content-Type names. */
  charset: string | undefined;
}

export async function readRawBody(request: FastifyRequest, limit: number): Promise<RawBody> {
  const bytes = await readBytes(request, limit);
  requireUncompressed(request);
  return { bytes, charset: mediaType(request.headers['content-type'])?.params.get('charset') ?? undefined };
}

function requireUncompressed({ headers }: FastifyRequest): void {
  if ((headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new Unsupported('The body must not be compressed: leave out Content-Encoding.');
}

async function readBytes(request: FastifyRequest, limit: number): Promise<Buffer> {
  try {
    return await readStream(request.raw, { limit, length: request.headers['content-length'] });
  } catch (error) {
    // Discarding the rest lets the caller finish sending and read the refusal.
    request.raw.resume();
    if ((error as { status?: number }).status !== 413) throw new Invalid('The body did not arrive whole.');
    throw new TooLarge(`The body must be at most ${limit} bytes.`);
  }
}

export function requireMediaType({ headers }: FastifyRequest, types: string[]): MIMEType {
  const type = mediaType(headers['content-type']);
  if (!type || !types.includes(type.essence)) {
    throw new Unsupported(`Content-Type must be ${types.join(' or ')}.`, types);
  }
  return type;
}

function declaredCharset(request: FastifyRequest, types: string[]): string {
  const type = requireMediaType(request, types);
  requireUncompressed(request);
  const charset = type.params.get('charset')?.toLowerCase() ?? 'utf-8';
  if (!CHARSETS.includes(charset)) throw new Unsupported('The charset in Content-Type must be utf-8 or utf-16.');
  return charset === 'us-ascii' ? 'utf-8' : charset;
}

function mediaType(header = ''): MIMEType | undefined {
  try {
    return new MIMEType(header);
  } catch {
    return undefined;
  }
}
