import { Injectable } from '@nestjs/common';
import { objectsIn } from '#fhir';
import { canonicalId } from '#http';
import { Catalogue } from '../../store/catalogue/catalogue.js';
import { exactTerm, qualifierOf } from '../../store/encoding.js';
import { RecordRepository } from '../../store/record.repository.js';
import { resourceOf } from '../../store/versions.js';
import { isOld } from './old-numbers.js';

/** Finds residents by numbers that they have had, whatever the caller's limits. */
@Injectable()
export class FormerHolders {
  constructor(
    private readonly record: RecordRepository,
    private readonly catalogue: Catalogue,
  ) {}

  /** For each value that one resident has as an `old` number, and nobody else has at all, that resident's id. */
  async of(system: string, values: string[]): Promise<Map<string, string>> {
    const slots = this.catalogue.patientIdentifierSlots;
    const rows = await this.record.findByTerms(slots, values.map(exactTerm), qualifierOf(system));
    const held = rows.map(resourceOf).flatMap(({ id, identifier }) =>
      objectsIn(identifier)
        .filter((one) => one.system === system)
        .map((one) => ({ value: String(one.value), isOld: isOld(one), id: canonicalId(String(id)) })),
    );
    const isOnlyOld = ({ value, id }: { value: string; id: string }): boolean =>
      held.every((other) => other.value !== value || (other.isOld && other.id === id));
    return new Map(held.filter((one) => one.isOld && isOnlyOld(one)).map(({ value, id }) => [value, id]));
  }
}
