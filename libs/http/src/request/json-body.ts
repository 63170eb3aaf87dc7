import { Invalid } from '#platform';
import { clip } from '#text';

export interface JsonLimits {
  bytes: number;
  depth: number;
  values: number;
}

export const USUAL_LIMITS: JsonLimits = { bytes: 1024 * 1024, depth: 16, values: 50_000 };

export function parseJson(text: string, limits = USUAL_LIMITS): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Invalid(`The body is not valid JSON: ${(error as Error).message}.`);
  }
  checkLimits(value, 1, { values: 0 }, limits);
  return value;
}

function checkLimits(value: unknown, depth: number, seen: { values: number }, limits: JsonLimits): void {
  if (++seen.values > limits.values) throw Invalid.field('body', `must hold at most ${limits.values} values`);
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.depth) throw Invalid.field('body', `must be nested at most ${limits.depth} deep`);
  for (const [key, child] of Object.entries(value)) {
    refuseReservedName(key);
    checkLimits(child, depth + 1, seen, limits);
  }
}

/** class-transformer skips or trips over names such as `toString` and `constructor`. */
export function refuseReservedName(name: string): void {
  if (name in Object.prototype) throw Invalid.field(clip(name, 100), 'is a reserved name');
}
