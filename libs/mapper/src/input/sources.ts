import { FhirJsonError, isJsonObject, type JsonObject, parseFhirJson } from '#fhir';
import { CdaDocument } from '../ccda/document.js';
import { ConversionError, noBuiltInFor } from '../conversion.js';
import { splitMessages } from '../hl7v2/batch.js';
import { Message } from '../hl7v2/message.js';
import { adoptSender } from '../hl7v2/sender.js';
import { decode, wideCharsetOf } from './decode.js';

export type Format = 'hl7v2' | 'ccda' | 'json';

/** One message or document, as a template sees it. */
export interface Source {
  scope: JsonObject;
  /** The name of the built-in template for it, or why there is none. */
  builtIn(): string;
  /** Runs before the template. */
  prepare?(): void;
  /** Runs after it: the warnings, such as of what it did not read. */
  remarks(): string[];
  /** What marks it as a test, if anything does. */
  testMark?: string;
}

const BUILT_IN_BY_TYPE: [RegExp, string][] = [
  [/^ADT_/, 'builtin/ADT'],
  [/^(ORU_R(01|3[012])|OUL_R2[1-4])$/, 'builtin/ORU'],
  [/^(ORM_O01|OML_O21|OMG_O19|OMP_O09|RDE_O(01|11|25)|RAS_O(01|17))$/, 'builtin/Order'],
  [/^VXU_V04$/, 'builtin/VXU'],
  [/^MDM_T(0[1-9]|1[01])$/, 'builtin/MDM'],
  [/^PPR_PC[123]$/, 'builtin/PPR'],
];

/** Gives a way to read each, so that a batch is never all in memory, and a fault can name its message. */
export function sourcesIn(
  bytes: Buffer,
  expected?: Format,
  charset?: string,
  isForConverter = false,
): (() => Source)[] {
  const format = formatOf(bytes);
  if (expected && format !== expected) throw new ConversionError('input', `The data is ${format}, not ${expected}.`);
  if (format === 'hl7v2') return splitMessages(bytes).map((one) => () => messageSource(Message.read(one, charset)));
  const declared = /^[^>]*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  const { text, warning } = decode(bytes, charset ?? declared);
  const warnings = warning ? [warning] : [];
  return [
    () =>
      format === 'ccda' ? documentSource(new CdaDocument(text, isForConverter), warnings) : jsonSource(text, warnings),
  ];
}

function formatOf(bytes: Buffer): Format {
  const head = bytes.subarray(0, 4096);
  const start = (wideCharsetOf(head) ? head.filter((byte) => byte !== 0) : head).toString();
  const [first = ''] = /[!-~]{1,3}/.exec(start) ?? [];
  if (/^(MSH|FHS|BHS)/.test(first)) return 'hl7v2';
  if (first.startsWith('<')) return 'ccda';
  if (/^[{[]/.test(first)) return 'json';
  throw new ConversionError(
    'input',
    first ? 'The data must be HL7 v2, which begins with MSH, FHS or BHS, or else XML or JSON.' : 'The data is empty.',
  );
}

/** @param type Such as `ADT_A01`. */
export const hasBuiltIn = (type: string): boolean => BUILT_IN_BY_TYPE.some(([pattern]) => pattern.test(type));

function messageSource(message: Message): Source {
  return {
    scope: { hl7v2Data: message, msg: message },
    builtIn: () =>
      BUILT_IN_BY_TYPE.find(([type]) => type.test(message.type))?.[1] ??
      noBuiltInFor(
        `${message.type.slice(0, 20).replace('_', '^') || 'a message without MSH-9'}: they take ADT, results, orders, drug administrations, VXU, MDM and PPR`,
      ),
    prepare: () => adoptSender(message),
    remarks: () => message.remarks(),
    testMark: message.testMode && `MSH-11 is ${message.testMode.slice(0, 10)}, not P`,
  };
}

function documentSource(document: CdaDocument, warnings: string[]): Source {
  return {
    scope: { msg: document.data },
    builtIn: () =>
      document.data.ClinicalDocument ? 'builtin/CCD' : noBuiltInFor('XML that is not a ClinicalDocument'),
    prepare: () => document.begin(),
    remarks: () => [...warnings, ...document.remarks()],
  };
}

function jsonSource(text: string, warnings: string[]): Source {
  let msg: unknown;
  try {
    msg = parseFhirJson(text);
  } catch (error) {
    throw error instanceof FhirJsonError
      ? new ConversionError('input', `The data is not JSON: ${error.message}`)
      : error;
  }
  const fields = isJsonObject(msg) ? msg : {};
  return {
    scope: { ...fields, msg },
    builtIn: () =>
      typeof fields.resourceType === 'string' ? 'builtin/STU3' : noBuiltInFor('JSON that is not a FHIR resource'),
    remarks: () => warnings,
  };
}

const DOCUMENT_TYPES =
  /^(CCD|CCDA|ConsultationNote|DischargeSummary|HistoryandPhysical|OperativeNote|ProcedureNote|ProgressNote|ReferralNote|TransferSummary)$/i;

/** Whether it is one of the names that other converters give their root templates, and so asks for the built-in one. */
export function namesBuiltIn(name: string, source: Source): boolean {
  const { hl7v2Data, msg, resourceType } = source.scope;
  if (hl7v2Data instanceof Message) return hasBuiltIn(name);
  if (isJsonObject(msg) && msg.ClinicalDocument) return DOCUMENT_TYPES.test(name);
  return name === resourceType;
}
