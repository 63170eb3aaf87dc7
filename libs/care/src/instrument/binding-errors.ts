import { DASH, isValue, scaleNamed, type Takes } from '#scales';
import type { BindingDto, ItemDto } from './definition.dto.js';
import { codesOfItem, typeOf } from './item-values.js';

export type ItemPositions = ReadonlyMap<string, { item: ItemDto; position: number }>;
export type ErrorEntry = [field: string, message: string];

const MAX_IN_RANGE = 200;

export function bindingErrors(
  { scale, inputs, recode = {}, total }: BindingDto,
  at: string,
  placed: ItemPositions,
): ErrorEntry[] {
  const { inputs: wanted, min, max, unit } = scaleNamed(scale);
  const totalAt = total === undefined ? Infinity : placed.get(total)?.position;
  if (totalAt === undefined) return [[`${at}.total`, `names no item: ${total}`]];
  const holder = placed.get(total ?? '')?.item;
  if (holder && unit && holder.type !== 'decimal') return [[`${at}.total`, 'must be a decimal']];
  if (holder && !unit && !(Number(holder.min) <= min && Number(holder.max) >= max))
    return [[`${at}.total`, `must be a number that takes ${min} to ${max}`]];
  return Object.keys({ ...wanted, ...inputs, ...recode }).flatMap((name): ErrorEntry[] => {
    const field = `${at}.inputs.${name}`;
    const takes = Object.hasOwn(wanted, name) ? wanted[name] : undefined;
    const bound = placed.get(inputs[name] ?? '');
    if (!takes) return [[field, `is not an input of ${scale} (known: ${Object.keys(wanted).join(', ')})`]];
    if (!bound) return [[field, 'must name an item of this instrument']];
    if (bound.position >= totalAt) return [[field, 'must come before the total']];
    const misfit = mismatchOf(bound.item, takes, recode[name]);
    return misfit ? [[field, misfit]] : [];
  });
}

/** A code that the scale does not know would be added up as if it did. */
function mismatchOf(item: ItemDto, takes: Takes, recode: Record<string, string> = {}): string | undefined {
  if ('units' in takes) {
    if (!takes.units.includes(item.unit ?? '')) return `must name a number in one of ${takes.units.join(', ')}`;
    const listed = codesOfItem(item).find(({ code }) => recode[code] !== DASH);
    return listed && `must recode ${listed.code} as ${DASH}, or it would be taken for a measurement`;
  }
  const codes = everyCodeOf(item);
  const unknown = codes && Object.keys(recode).find((code) => !codes.includes(code));
  if (unknown !== undefined) return `recodes ${unknown}, which ${item.id} does not take`;
  const fits = codes?.map((code) => recode[code] ?? code).every((code) => !isValue(code) || takes.includes(code));
  return fits ? undefined : `must name an item whose codes are among ${takes.join(', ')}, or recode them`;
}

/** Returns undefined if the codes are too many to list. */
function everyCodeOf(item: ItemDto): string[] | undefined {
  const min = Math.ceil(item.min ?? 0);
  const max = Math.floor(item.max ?? -1);
  if (item.repeats || !['choice', 'boolean', 'integer'].includes(typeOf(item)) || max - min >= MAX_IN_RANGE)
    return undefined;
  const range = Array.from({ length: Math.max(0, max - min + 1) }, (_, step) => String(min + step));
  return [...range, ...codesOfItem(item).map(({ code }) => code)];
}
