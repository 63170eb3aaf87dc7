import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { AuditedWrite } from '#audit';
import { objectsIn, stringifyFhirJson } from '#fhir';
import { withWarnings } from '#mapper';
import { Answer, DomainError, JSON_TYPE, type RawBody } from '#platform';
import { FHIR_JSON } from '#record';
import { type ConvertQuery, orderOf } from './convert-request.js';
import { Converter } from './converter.js';
import { entriesOf } from './entries.js';
import { Intake } from './intake.js';
import { readable } from './readable.js';

const MOST_HEADER_LENGTH = 2000;
/** A template's HTML must not run as a page of this server. */
const INERT = { 'content-security-policy': "sandbox; default-src 'none'; style-src 'unsafe-inline'" };

@Injectable()
export class ConvertService {
  constructor(
    private readonly converter: Converter,
    private readonly intake: Intake,
    private readonly write: AuditedWrite,
  ) {}

  async convert(request: FastifyRequest, query: ConvertQuery, body: RawBody): Promise<Answer> {
    const stores = query.store === 'true';
    const order = orderOf(body, query);
    const { type, outputs, warnings } = await this.converter.convert({ ...order, apart: stores, warnsOfTests: stores });
    if (stores && type !== 'json')
      throw new DomainError(400, `Only the output of a json template can be stored, not ${type}.`);
    if (stores)
      return this.write.run(
        request,
        () => this.store(outputs, warnings, () => readable(order.data, order.charset)),
        'import',
      );
    const [text = ''] = outputs;
    const media = {
      json: text.includes('"resourceType":') ? FHIR_JSON : JSON_TYPE,
      html: 'text/html',
      common: 'text/plain',
    }[type];
    return answer(text, media, warnings);
  }

  private async store(outputs: string[], earlier: string[], input: () => string): Promise<Answer> {
    const [entry, warnings] = [[] as object[], [...earlier]];
    for (const output of outputs) {
      const stored = await this.intake.store(entriesOf(output), input);
      entry.push(...objectsIn((JSON.parse(stored.response) as { entry?: unknown }).entry));
      warnings.push(...stored.warnings);
    }
    const response = {
      resourceType: 'Bundle',
      type: 'transaction-response',
      entry: entry.length > 0 ? entry : undefined,
    };
    return answer(stringifyFhirJson(withWarnings(response, warnings)), FHIR_JSON, warnings);
  }
}

function answer(text: string, media: string, warnings: string[]): Answer {
  const header = warnings
    .join(' ')
    .replace(/[^ -~]/g, '?')
    .slice(0, MOST_HEADER_LENGTH);
  return new Answer(200, text, {
    'content-type': `${media}; charset=utf-8`,
    ...INERT,
    ...(header && { 'x-conversion-warnings': header }),
  });
}
