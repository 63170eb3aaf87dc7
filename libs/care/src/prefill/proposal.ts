import type { ProposalDto } from './prefill.dto.js';

/** The record's answer to one item, before it is checked against the form's other answers. */
export interface Proposal extends Omit<ProposalDto, 'outcome'> {
  /** Why a person must confirm the proposal. */
  doubt?: string;
  /** If the proposal denies an urgent item, the first day of that item's window. */
  deniesSince?: string;
  /** Another section is filled in place of this item's, so the proposal does not affect other proposals. */
  isAlternative?: boolean;
}
