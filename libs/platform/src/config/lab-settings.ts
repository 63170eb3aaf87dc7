import { resolve } from 'node:path';
import { z } from 'zod';
import { SetupError } from '../errors.js';
import { isBaseUrl, text, whole } from './setting-types.js';

export interface LabSettings {
  /** The lowest confidence, of each result and of the whole report, that is approved without review. */
  thresholds: { result: number; overall: number };
  /** The time limit for reading one document. */
  seconds: number;
  folder: string | undefined;
  /** An outside FHIR server that gets approved reports. */
  destination: { url: string; token?: string; clientId?: string; clientSecret?: string } | undefined;
}

const share = text((value) => /^(0(\.\d+)?|1(\.0+)?)$/.test(value), 'must be from 0 to 1, such as 0.85').transform(
  Number,
);

export const LAB = {
  RAI_LAB_MIN_CONFIDENCE: share.default(0.85),
  RAI_LAB_MIN_OVERALL_CONFIDENCE: share.default(0.8),
  RAI_LAB_SECONDS: whole(1, 3600).default(300),
  RAI_LAB_FOLDER: z.string().optional(),
  RAI_LAB_FHIR_URL: text(isBaseUrl, 'must be a FHIR base, such as https://ehr.example.org/fhir').optional(),
  RAI_LAB_FHIR_TOKEN: text((token) => /^[!-~]+$/.test(token), 'must be a bearer token').optional(),
  RAI_LAB_FHIR_CLIENT_ID: z.string().optional(),
  RAI_LAB_FHIR_CLIENT_SECRET: z.string().optional(),
};

export function labSettingsIn(env: z.output<z.ZodObject<typeof LAB>>): LabSettings {
  const { RAI_LAB_FHIR_URL: url, RAI_LAB_FHIR_TOKEN: token } = env;
  const { RAI_LAB_FHIR_CLIENT_ID: clientId, RAI_LAB_FHIR_CLIENT_SECRET: clientSecret } = env;
  if (!clientId !== !clientSecret)
    throw new SetupError('RAI_LAB_FHIR_CLIENT_ID and RAI_LAB_FHIR_CLIENT_SECRET must be set together.');
  if (!url && (token ?? clientId)) throw new SetupError('The credentials for delivery need RAI_LAB_FHIR_URL.');
  return {
    thresholds: { result: env.RAI_LAB_MIN_CONFIDENCE, overall: env.RAI_LAB_MIN_OVERALL_CONFIDENCE },
    seconds: env.RAI_LAB_SECONDS,
    folder: env.RAI_LAB_FOLDER && resolve(env.RAI_LAB_FOLDER),
    destination: url ? { url: url.replace(/\/+$/, ''), token, clientId, clientSecret } : undefined,
  };
}
