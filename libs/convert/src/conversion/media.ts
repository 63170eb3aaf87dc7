import { randomBytes } from 'node:crypto';
import { FHIR_TYPES } from '#record';

/** The media type of HL7 over HTTP. */
export const HL7_TYPE = 'x-application/hl7-v2+er7';

export const EXAMPLE_MESSAGE = [
  'MSH|^~\\&|EHR|EXAMPLE|RAI||20260301080000+0200||ADT^A01^ADT_A01|TEST-1|P|2.5.1',
  'PID|1||TEST-0001^^^EXAMPLE^MR||Resident^Test||19380402|F',
  'PV1|1|I|WARD1^12^B||||||||||||||||VISIT-1^^^EXAMPLE^VN',
].join('\n');

/** MSH-10 holds 20 characters. */
export const newControlId = (): string => randomBytes(10).toString('hex');

/** These routes respond in one format, but tolerate others in `Accept`, as many clients always send the same. */
export const producing = (...produces: string[]): { produces: string[]; acceptable: string[] } => ({
  produces,
  acceptable: [...new Set([...produces, 'text/plain', 'application/hl7-v2', ...FHIR_TYPES])],
});
