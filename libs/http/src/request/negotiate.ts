import type { FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { NotAcceptable } from '#platform';
import { JSON_LD_TYPE, JSON_TYPE } from '../operation/operation.decorator.js';

/** Chooses the media type of the response. */
export function negotiate({ headers }: FastifyRequest, offered = [JSON_TYPE, JSON_LD_TYPE], parameters = ''): string {
  const accept = headers.accept?.trim() ?? '';
  if (offered[0] && (accept === '' || accept === '*/*' || accept === offered[0])) return offered[0];
  // The types are offered with their parameters, because `Accept` may name those.
  const chosen = new Negotiator({ headers: { accept } }).mediaType(
    offered.map((type) => `${type}; charset=utf-8${parameters}`),
  );
  if (!chosen) throw new NotAcceptable(`Accept must allow ${offered.join(' or ')}.`);
  return chosen.slice(0, chosen.indexOf(';'));
}
