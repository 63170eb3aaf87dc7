import type { ProposalDto } from './prefill.dto.js';

/** What the record says to one item, before it is set against the form's other answers. */
export interface Proposal extends Omit<ProposalDto, 'outcome'> {
  /** Why a person must confirm it. */
  doubt?: string;
  /** If it denies an urgent item, the first day of that item's window. */
  deniesSince?: string;
  /** It is for a section that another stands in for, and so has no say over other proposals. */
  isAlternative?: boolean;
}
