import { createRequire } from 'node:module';
import type { CodeDto, InstrumentDefinition, ItemDto } from '../definition.dto.js';
import { Instrument } from '../instrument.js';

const readJson = createRequire(import.meta.url);

/** A built-in file may name a list of codes once, where an upload repeats it. */
function load(id: string, version: number): Instrument {
  const { code_lists = {}, ...definition } = readJson(`./${id}.${version}.json`) as InstrumentDefinition & {
    code_lists?: Record<string, CodeDto[]>;
  };
  const spelledOut = (item: ItemDto): ItemDto =>
    typeof item.codes === 'string' ? { ...item, codes: code_lists[item.codes] } : item;
  const sections = definition.sections.map((section) => ({ ...section, items: section.items.map(spelledOut) }));
  return new Instrument({ ...definition, sections }, version);
}

/**
 * Every version that was ever released, oldest first. A released version's items, codes, rules and scales never change,
 * as stored answers rest on them: add the next version. Its prefill rules and flags are mended in place.
 */
export const BUILT_IN_INSTRUMENTS: readonly Instrument[] = [
  load('mds3-core', 1),
  load('mds3-core', 2),
  load('care-core', 1),
];

export const BUILT_IN_IDS = [...new Set(BUILT_IN_INSTRUMENTS.map(({ id }) => id))];
