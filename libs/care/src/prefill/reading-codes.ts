import { amountIn, isJsonObject, objectsIn } from '#fhir';
import { isValue } from '#scales';
import type { ItemDto } from '../instrument/definition.dto.js';
import { knownCodeIn, valueText } from '../instrument/fhir-values.js';
import { LOINC } from '../instrument/instrument.fhir.js';
import { codeFor, codesOfItem, roundedFor } from '../instrument/item-values.js';
import { MEASUREMENTS } from './measurements.js';
import type { Reading } from './reading.js';

/** A reading converted for one item. `code` is undefined if the item cannot take the value. */
export type CodedReading = Reading & { code: string | undefined };

const TICKED = '1';

/** The LOINC codes of the Observations that an item is filled from. */
export function sourceCodesOf({ loinc, other_loinc = [], prefill }: ItemDto): string[] {
  const measured = prefill?.from === 'height' || prefill?.from === 'weight' ? MEASUREMENTS[prefill.from].codes : [];
  return [...(loinc ? [loinc] : []), ...other_loinc, ...measured];
}

/** An answer that ticks another box of a list says nothing about this one, and is left out. */
export function codedFor<One extends Reading>(item: ItemDto, readings: One[]): (One & CodedReading)[] {
  const tick = item.prefill?.ticked_by;
  if (!tick) return readings.map((reading) => ({ ...reading, code: codeIn(item, reading) }));
  const ticks = ({ value }: Reading): boolean =>
    objectsIn(isJsonObject(value) && value.coding).some(({ system, code }) => system === LOINC && code === tick);
  return readings.filter(ticks).map((reading) => ({ ...reading, code: TICKED }));
}

function codeIn(item: ItemDto, reading: Reading): string | undefined {
  const text = textIn(item, reading);
  const code = text === undefined ? undefined : codeFor(item, text);
  return isValue(code) ? code : undefined;
}

/** The number of an answer in a system that the item does not name means nothing. A measurement must have a unit. */
function textIn(item: ItemDto, { type, value }: Reading): string | undefined {
  const byLabel = (...texts: unknown[]): string | undefined => {
    const words = texts.map((text) => String(text).toLowerCase());
    return codesOfItem(item).find(({ label }) => words.includes(label.toLowerCase()))?.code;
  };
  const takesNumbers = !item.prefill?.no_numbers;
  if (type === 'CodeableConcept' && isJsonObject(value)) {
    const codings = objectsIn(value.coding);
    const bare = codings.filter(({ system }) => system === undefined && takesNumbers);
    return [
      ...codings.map((coding) => knownCodeIn(item, coding)),
      byLabel(value.text, ...codings.map(({ display }) => display)),
      ...bare.map((coding) => valueText(item, 'Coding', coding)),
    ].find((text) => text !== undefined && codeFor(item, text) !== undefined);
  }
  if (item.unit) {
    const amount = type === 'Quantity' && isJsonObject(value) ? amountIn(item.unit, value) : undefined;
    return amount === undefined ? undefined : String(roundedFor(item, amount));
  }
  return takesNumbers ? valueText(item, type, value) : byLabel(value);
}
