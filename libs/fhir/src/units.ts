import { createRequire } from 'node:module';
import type { JsonObject } from './resource.js';

export const UCUM = 'http://unitsofmeasure.org';

interface Converter {
  convertUnitTo(from: string, value: number, to: string): { status: string; toVal: number | null; msg: string[] };
}

/** Unambiguous spellings that senders use in place of UCUM codes. */
const SPELLINGS = new Map(
  Object.entries({ lb: '[lb_av]', lbs: '[lb_av]', in: '[in_i]', inches: '[in_i]', kg: 'kg', cm: 'cm' }),
);
const MAX_UNIT_LENGTH = 64;

let converter: Converter | undefined;

/** A Quantity's value in a UCUM unit. Undefined if it is not an exact amount of that kind. */
export function amountIn(unit: string, quantity: JsonObject): number | undefined {
  const value = Number(quantity.value);
  const from = unitOf(quantity);
  if (!Number.isFinite(value) || quantity.comparator !== undefined || !from) return undefined;
  if (from === unit) return value;
  // The library takes about 100 ms to load, so it is loaded on first use.
  const ucum = (converter ??= (
    createRequire(import.meta.url)('@lhncbc/ucum-lhc') as { UcumLhcUtils: { getInstance(): Converter } }
  ).UcumLhcUtils.getInstance());
  const result = attempt(() => ucum.convertUnitTo(from, value, unit));
  // A message means that the library has guessed at an invalid unit.
  return result?.status === 'succeeded' && result.msg.length === 0 ? (result.toVal ?? undefined) : undefined;
}

function unitOf({ system, code, unit }: JsonObject): string | undefined {
  const written = system === undefined || system === UCUM ? (code ?? unit) : unit;
  if (typeof written !== 'string' || written.length > MAX_UNIT_LENGTH) return undefined;
  return SPELLINGS.get(written.toLowerCase()) ?? written;
}

/** The library throws on some invalid units and prints others, which would corrupt the JSON log. */
function attempt<T>(work: () => T): T | undefined {
  const { log } = console;
  console.log = (): void => undefined;
  try {
    return work();
  } catch {
    return undefined;
  } finally {
    console.log = log;
  }
}
