import { Injectable } from '@nestjs/common';
import { objectsIn, stringifyFhirJson } from '#fhir';
import { JSON_TYPE, type RawBody } from '#http';
import { withWarnings } from '#mapper';
import { Invalid } from '#platform';
import { FHIR_JSON } from '#record';
import { type ConvertQuery, conversionInputOf } from './convert-request.js';
import { ConverterService } from '../converter/converter.service.js';
import { entriesOf } from '../storing/entries.js';
import { BundleWriter } from '../storing/bundle.writer.js';
import { readable } from './readable.js';

export interface ConvertedText {
  text: string;
  mediaType: string;
  warnings: string[];
}

@Injectable()
export class ConvertService {
  constructor(
    private readonly converter: ConverterService,
    private readonly bundleWriter: BundleWriter,
  ) {}

  async convert(query: ConvertQuery, body: RawBody): Promise<ConvertedText> {
    const { type, outputs, warnings } = await this.converter.convert(conversionInputOf(body, query));
    const [text = ''] = outputs;
    const mediaType = {
      json: text.includes('"resourceType":') ? FHIR_JSON : JSON_TYPE,
      html: 'text/html',
      common: 'text/plain',
    }[type];
    return { text, mediaType, warnings };
  }

  /**
   * Conversion is slow and needs no transaction, so this converts now and returns a function that stores the result.
   */
  async convertForStoring(query: ConvertQuery, body: RawBody): Promise<() => Promise<ConvertedText>> {
    const conversion = conversionInputOf(body, query);
    const { type, outputs, warnings } = await this.converter.convert({
      ...conversion,
      apart: true,
      warnsOfTests: true,
    });
    if (type !== 'json') throw new Invalid(`Only the output of a json template can be stored, not ${type}.`);
    return () => this.store(outputs, warnings, () => readable(conversion.data, conversion.charset));
  }

  private async store(outputs: string[], earlier: string[], input: () => string): Promise<ConvertedText> {
    const entry: object[] = [];
    const warnings = [...earlier];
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
    return { text: stringifyFhirJson(withWarnings(response, warnings)), mediaType: FHIR_JSON, warnings };
  }
}
