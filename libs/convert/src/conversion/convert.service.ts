import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { AuditedWrite } from '#audit';
import { objectsIn, stringifyFhirJson } from '#fhir';
import { HttpResponse, JSON_TYPE, type RawBody } from '#http';
import { withWarnings } from '#mapper';
import { Invalid } from '#platform';
import { FHIR_JSON } from '#record';
import { type ConvertQuery, orderOf } from './convert-request.js';
import { ConverterService } from '../converter/converter.service.js';
import { entriesOf } from '../storing/entries.js';
import { BundleWriter } from '../storing/bundle.writer.js';
import { readable } from './readable.js';

const MAX_HEADER_LENGTH = 2000;
/** A template's HTML must not run as a page of this server. */
const INERT = { 'content-security-policy': "sandbox; default-src 'none'; style-src 'unsafe-inline'" };

@Injectable()
export class ConvertService {
  constructor(
    private readonly converter: ConverterService,
    private readonly bundleWriter: BundleWriter,
    private readonly write: AuditedWrite,
  ) {}

  async convert(request: FastifyRequest, query: ConvertQuery, body: RawBody): Promise<HttpResponse> {
    const stores = query.store === 'true';
    const order = orderOf(body, query);
    const { type, outputs, warnings } = await this.converter.convert({ ...order, apart: stores, warnsOfTests: stores });
    if (stores && type !== 'json') throw new Invalid(`Only the output of a json template can be stored, not ${type}.`);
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

  private async store(outputs: string[], earlier: string[], input: () => string): Promise<HttpResponse> {
    const [entry, warnings] = [[] as object[], [...earlier]];
    for (const output of outputs) {
      const stored = await this.bundleWriter.store(entriesOf(output), input);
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

function answer(text: string, media: string, warnings: string[]): HttpResponse {
  const header = warnings
    .join(' ')
    .replace(/[^ -~]/g, '?')
    .slice(0, MAX_HEADER_LENGTH);
  return new HttpResponse(200, text, {
    'content-type': `${media}; charset=utf-8`,
    ...INERT,
    ...(header && { 'x-conversion-warnings': header }),
  });
}
