import { applyDecorators, Injectable, type Type } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import { FileService } from '#database';
import { fieldsOf, MULTIPART_TYPE, type Upload, type UploadRules, validated } from '#http';
import { Invalid, TooLarge } from '#platform';
import { decodeText } from '#text';
import { MAX_BYTES } from '../pages/limits.js';

export const DOCUMENT_TYPES = ['application/pdf', 'image/png', 'image/jpeg', 'image/tiff', 'image/bmp'];
export const ANY_TYPE = 'application/octet-stream';
const MAX_FIELDS = 10;
const MAX_FIELD_BYTES = 200;

export interface SentFile {
  name: string;
  path: string;
  parts: number;
}

/** The documents of one upload may together be at most four times the size limit of one. */
export const uploadOf = (documents: number): UploadRules => ({
  types: [...DOCUMENT_TYPES, ANY_TYPE],
  bytes: Math.min(documents, 4) * MAX_BYTES + 65_536,
  files: documents + MAX_FIELDS,
});

export function FormBody(fields: Type, example: object): MethodDecorator {
  const properties = Object.fromEntries(
    [...fieldsOf(fields)].map(([name, { description, ...schema }]) => [
      name,
      { type: 'string', description, enum: (schema as { enum?: string[] }).enum },
    ]),
  );
  const file = { type: 'string', format: 'binary', description: 'PDF, PNG, JPEG, TIFF or BMP, of at most 50 MB.' };
  return applyDecorators(
    ApiConsumes(MULTIPART_TYPE),
    ApiBody({
      schema: {
        type: 'object',
        required: ['file'],
        properties: { file, ...properties },
        example: { file: '…', ...example },
      },
    }),
  );
}

/** Splits a multipart form into documents and fields. Any other body is one document. */
@Injectable()
export class UploadFormService {
  constructor(private readonly files: FileService) {}

  async read<Fields extends object>(
    { folder, files }: Upload,
    dto: Type<Fields>,
    most: number,
  ): Promise<{ documents: [SentFile, ...SentFile[]]; fields: Fields }> {
    const documents: SentFile[] = [];
    const given = new Map<string, string>();
    for (const [index, { name, field = 'file', bytes, parts }] of files.entries()) {
      const sent = { name, parts, path: `${folder}/${index}` };
      if (!/^files?(\[\])?$/.test(field)) {
        if (bytes > MAX_FIELD_BYTES) throw Invalid.field(field, 'is too long for a field. Send documents as "file"');
        const refusal = (message: string): Invalid => Invalid.field(field, message.replace(/\.$/, ''));
        if (bytes > 0) given.set(field, decodeText(await this.bytesOf(sent), { refusal }).trim());
      } else if (bytes === 0) throw Invalid.field('file', `is empty: ${name}`);
      else if (bytes > MAX_BYTES) throw new TooLarge(`${name} is over ${MAX_BYTES} bytes.`);
      else documents.push(sent);
    }
    const [first, ...more] = documents;
    if (!first) throw Invalid.field('file', 'is required');
    if (documents.length > most) throw Invalid.field('file', `may be given ${most === 1 ? 'once' : `${most} times`}`);
    return { documents: [first, ...more], fields: validated(dto, Object.fromEntries(given)) };
  }

  async bytesOf({ path, parts }: SentFile): Promise<Buffer> {
    const all: Buffer[] = [];
    for await (const part of this.files.read(path, parts)) all.push(part);
    return Buffer.concat(all);
  }
}
