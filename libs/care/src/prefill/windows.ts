import { addDays } from '#platform';
import type { ItemDto } from '../instrument/definition.dto.js';
import type { Instrument } from '../instrument/instrument.js';

/** The days from which an assessment's windows are counted. */
export interface Milestones {
  referenceDate: string;
  /** The first day of the stay, which a transfer does not interrupt. */
  entry: string;
  /** The reference date of the stay's assessment before this one. */
  lastAssessed: string | undefined;
}

/** Both days are included. */
export interface Window {
  first: string;
  last: string;
}

export function windowOf(item: ItemDto, instrument: Instrument, milestones: Milestones): Window {
  const { referenceDate, entry, lastAssessed } = milestones;
  const days = instrument.lookBackDays(item);
  switch (instrument.prefillOf(item).window ?? 'look_back') {
    case 'look_back':
      return { first: addDays(referenceDate, 1 - days), last: referenceDate };
    case 'since_last_assessment':
      return { first: lastAssessed ? addDays(lastAssessed, 1) : entry, last: referenceDate };
    case 'start_of_stay': {
      const last = addDays(entry, days - 1);
      return { first: entry, last: last < referenceDate ? last : referenceDate };
    }
  }
}
