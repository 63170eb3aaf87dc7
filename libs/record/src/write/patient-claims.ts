import { Injectable } from '@nestjs/common';
import { isRecordedEarlier, type Issue, linkSitesOf, type Resource, warningAt } from '#fhir';
import { Conflict } from '#platform';
import { IdentityCheck } from './identity/identity-check.js';
import { withDeathOf, withFullerDetails, keepingDeathAndOldIdentifiers } from './identity/kept-details.js';
import { isKnownByOldNumber } from './identity/old-numbers.js';
import { isLive, resourceOf } from '../store/versions.js';
import type { Change } from './change.js';
import type { WriteRequest } from './write-request.js';

/** Returns the text to keep for review if a Patient is refused. */
export type MessageOf = (sent: WriteRequest) => string;

const OLD_NUMBER = 'The identifier has been merged into another, so the details of the resident were not updated.';

/** Puts the identity check before every write that finds a Patient by anything but our own id. */
@Injectable()
export class PatientClaims {
  constructor(private readonly identities: IdentityCheck) {}

  /** Checks a conditional create that has found its Patient, and returns warnings. */
  async checkFound(request: WriteRequest, stored: Resource, messageOf?: MessageOf): Promise<Issue[]> {
    const { resource: sent, condition } = request;
    if (!sent || !isByNumber(request)) return [];
    const isByOldNumber = isKnownByOldNumber(stored, sent, condition);
    const message = messageOf && (() => messageOf(request));
    return this.identities.require({ sent, stored, mayCorrect: false, isByOldNumber, message });
  }

  /** Checks an update, and may change the resource that is to be stored. */
  async checkChange(change: Change, messageOf?: MessageOf): Promise<void> {
    const { request, previous, resource: sent, reference, warnings } = change;
    if (!sent || !isLive(previous) || !isByNumber(request)) return;
    const stored = resourceOf(previous);
    // A patched Patient has all the stored identifiers, whichever of them the sender knows.
    const known = request.resource ?? { resourceType: 'Patient' };
    const isByOldNumber = isKnownByOldNumber(stored, known, request.condition);
    if (isByOldNumber && !request.merge)
      throw new Conflict(`The identifier was retired by a merge into ${reference}. Update that one by its id.`);

    const message = messageOf && (() => messageOf(request));
    const found = await this.identities.require({ sent, stored, mayCorrect: !isByOldNumber, isByOldNumber, message });
    // A late message corrects nothing that a later one has stated.
    const isLate = request.merge !== undefined && isRecordedEarlier(stored, sent);
    if (!isLate) warnings.push(...found);
    if (isByOldNumber) {
      // An HL7 v2 message has more to store than the resident's details, so it is not refused.
      warnings.unshift(warningAt('', OLD_NUMBER));
      change.resource = isLate && stored.deceasedBoolean === false ? stored : withDeathOf(sent, stored);
      request.merge = undefined;
    } else if (request.method === 'PUT') {
      const isCorrection = found.length > 0;
      const fuller = withFullerDetails(sent, stored, isCorrection);
      change.resource = request.merge ? fuller : keepingDeathAndOldIdentifiers(fuller, stored);
    }
    change.sites = linkSitesOf(change.resource ?? sent);
  }
}

export function isByNumber({ type, condition, hasForeignId, isLoaded }: WriteRequest): boolean {
  if (type !== 'Patient') return false;
  return Boolean(hasForeignId ?? isLoaded) || (condition !== undefined && !condition.some(([name]) => name === '_id'));
}
