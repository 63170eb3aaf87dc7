import { Injectable } from '@nestjs/common';
import {
  compare,
  type Comparison,
  describeDifferences,
  isAnotherPerson,
  type Issue,
  mayBeFiled,
  type Resource,
  type Trait,
  warningAt,
} from '#fhir';
import { canonicalId } from '#http';
import { Conflict, auditContext } from '#platform';
import { RecordRepository } from '../../store/record.repository.js';
import { isLive, resourceOf } from '../../store/versions.js';
import { demographicsOf } from '../../store/demographics.js';
import { isRetired, replacedBy } from '../../store/retired.js';

/** The details that a sender gives for the resident whom its identifier found. */
export interface Claim {
  sent: Resource;
  /** The resident's Patient. */
  stored: Resource;
  /** Whether the sender may change the resident's details. */
  mayCorrect: boolean;
  /** Whether a number that a merge has retired found the resident. */
  isByOldNumber?: boolean;
  /** Returns the text to keep for review if the claim is refused. A door that keeps its own messages omits it. */
  message?: () => string;
}

export interface RefusedClaim {
  residentId: string;
  differences: Trait[];
  sent: Resource;
  message: string;
}

/** The one identity check, for everything that finds a resident by a number. */
@Injectable()
export class IdentityCheck {
  private readonly listeners: ((refused: RefusedClaim) => void)[] = [];

  constructor(private readonly record: RecordRepository) {}

  /** A listener is called in the transaction that the refusal is about to roll back. */
  onRefused(listener: (refused: RefusedClaim) => void): void {
    this.listeners.push(listener);
  }

  /** Throws if a claim may be about another person. Returns a warning for a difference that it accepts. */
  async require({ sent, stored, mayCorrect, isByOldNumber, message }: Claim): Promise<Issue[]> {
    const passes = (comparison: Comparison): boolean =>
      mayCorrect ? !isAnotherPerson(comparison) : mayBeFiled(comparison);
    const compareWith = (patient: Resource): Comparison => compare(demographicsOf(sent), demographicsOf(patient));
    const comparison = compareWith(stored);
    const { differences } = comparison;
    if (differences.length === 0) return [];
    // Whoever still uses a retired number may also still use the details that went with it.
    if (isByOldNumber && (await this.retiredInto(stored)).map(compareWith).some(passes)) return [];

    const finding = `${describeDifferences(differences)} from ${differences.length === 1 ? 'that' : 'those'} of the resident who has this identifier`;
    if (passes(comparison)) {
      const outcome = mayCorrect ? 'and was corrected' : 'who was left unchanged';
      return [warningAt('', `${finding}, ${outcome}.`)];
    }
    const residentId = canonicalId(String(stored.id));
    auditContext().concerns(residentId);
    auditContext().detail = 'identity conflict';
    if (message) for (const listener of this.listeners) listener({ residentId, differences, sent, message: message() });
    throw new IdentityConflict(
      `${finding}, so this may be another person, and nothing was stored. ` +
        'Check the number. If it is the same person, correct whichever side is wrong, and send it again.',
    );
  }

  /** Follows any number of merges from a retired Patient to the survivor. Returns any other Patient as it is. */
  async survivorOf(reference: string): Promise<string> {
    const row = await this.record.find(reference);
    const next = isLive(row) && isRetired(row) && replacedBy(resourceOf(row));
    return next ? this.survivorOf(next) : reference;
  }

  /** Of the Patients that were merged into a survivor, the one that is most like what was sent. */
  async retiredLike(sent: Resource, survivor: Resource): Promise<Resource | undefined> {
    const compared = (await this.retiredInto(survivor)).map((patient) => ({
      patient,
      comparison: compare(demographicsOf(sent), demographicsOf(patient)),
    }));
    return compared
      .filter(({ comparison }) => !isAnotherPerson(comparison))
      .sort((a, b) => a.comparison.differences.length - b.comparison.differences.length)[0]?.patient;
  }

  /** The error for a write to or about a retired Patient. */
  async mergedAway(reference: string): Promise<Conflict> {
    return new Conflict(`${reference} was merged into ${await this.survivorOf(reference)}. Use that one.`);
  }

  private async retiredInto({ id }: Resource): Promise<Resource[]> {
    const found: Resource[] = [];
    for (const row of await this.record.patientsReferringTo(`Patient/${String(id)}`)) {
      const patient = resourceOf(row);
      if (isRetired(row) && replacedBy(patient) === `Patient/${String(id)}`)
        found.push(patient, ...(await this.retiredInto(patient)));
    }
    return found;
  }
}

/** The error for data that contradicts the resident whom its identifier names. */
export class IdentityConflict extends Conflict {}
