import { readFileSync } from 'node:fs';
import { z } from 'zod';

export const text = (isValid: (value: string) => boolean, rule: string): z.ZodString =>
  z.string().refine(isValid, rule);

export const isBaseUrl = (url: string): boolean => /^https?:\/\/[^?#@\s]+$/.test(url) && URL.canParse(url);

export const whole = (min: number, max: number): z.ZodType<number> =>
  text(
    (value) => /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max,
    `must be a whole number from ${min} to ${max}`,
  ).transform(Number);

export const list = (isValid: (value: string) => boolean, rule: string): z.ZodType<string[]> =>
  z
    .string()
    .transform((value) => value.split(',').map((item) => item.trim()))
    .refine((items) => items.every(isValid), `must be a comma-separated list of ${rule}`)
    .default([]);

export const secret = text(
  (value) => value.length >= 8 && value.length <= 256,
  'must have 8 to 256 characters',
).optional();

export const file = z
  .string()
  .transform((path, context) => {
    try {
      return readFileSync(path);
    } catch {
      context.addIssue(`names a file that cannot be read: ${path}`);
      return z.NEVER;
    }
  })
  .optional();

export const flag = (usual: boolean): z.ZodType<boolean> =>
  text((value) => value === 'true' || value === 'false', 'must be true or false')
    .transform((value) => value === 'true')
    .default(usual);

export const keys = list((key) => key.length >= 32, 'keys of at least 32 characters');
