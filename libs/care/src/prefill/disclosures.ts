import type { Instrument } from '../instrument/instrument.js';
import type { Proposal } from './proposal.js';

/** An urgent flag that another of the resident's assessments raises, or self-harm anywhere in the record. */
export interface Disclosure {
  flag: string;
  resource: string;
  day: string;
  value: string;
}

/** Withdraws a proposed denial if its window has a disclosure. For an item with no urgent flag, any disclosure counts. */
export function overruleDenial(proposal: Proposal, disclosures: Disclosure[], instrument: Instrument): Proposal {
  const { item, deniesSince } = proposal;
  if (!deniesSince) return proposal;
  const own = instrument.flagsTesting(item).flatMap(({ id, urgent }) => (urgent ? id : []));
  const disclosure = disclosures.find(
    ({ day, flag }) => day >= deniesSince && (own.length === 0 || own.includes(flag)),
  );
  if (!disclosure) return proposal;
  const { flag, resource, day, value } = disclosure;
  return {
    ...proposal,
    code: null,
    explanation: `${proposal.explanation} But ${resource} of ${day} raises the flag ${flag}.`,
    disagreeing: [
      { resource, day, value, code: null },
      ...proposal.disagreeing.filter((one) => one.resource !== resource),
    ],
  };
}
