import type { Assessment } from '../assessment/assessment.entity.js';
import { responseIdOf } from '../assessment/assessment.fhir.js';
import type { FlagDto } from '../assessment/results.dto.js';
import type { Instrument } from '../instrument/instrument.js';
import type { Proposal } from './proposal.js';

/** An urgent flag that another of the resident's assessments raises. */
export interface Disclosure {
  assessment: Assessment;
  flag: FlagDto;
}

/** A denial is not even offered against a disclosure in its window. An item with no flag of its own heeds any. */
export function heeding(proposal: Proposal, disclosures: Disclosure[], instrument: Instrument): Proposal {
  const { item, deniesSince } = proposal;
  if (!deniesSince) return proposal;
  const own = instrument.flagsTesting(item).flatMap(({ id, urgent }) => (urgent ? id : []));
  const disclosure = disclosures.find(
    ({ assessment, flag }) => assessment.reference_date >= deniesSince && (own.length === 0 || own.includes(flag.id)),
  );
  if (!disclosure) return proposal;
  const { assessment, flag } = disclosure;
  const resource = `QuestionnaireResponse/${responseIdOf(assessment)}`;
  const day = assessment.reference_date;
  return {
    ...proposal,
    code: null,
    explanation: `${proposal.explanation} But the assessment of ${day} raises the flag ${flag.id}.`,
    disagreeing: [{ resource, day, value: flag.title, code: null }, ...proposal.disagreeing],
  };
}
