import { conversion } from '../../engine/conversion.js';
import { authorityNamed } from '../hl7v2/identifiers.js';
import { zoneStatedBy } from '../../engine/time/timestamp.js';
import { attribute, first } from './elements.js';

/** Takes from the header what the rest of a document may leave unsaid: the time zone and the assigning authority. */
export function adoptSender(header: unknown): void {
  const current = conversion();
  const id = first(header, 'custodian.assignedCustodian.representedCustodianOrganization.id');
  const custodian = id?.nullFlavor ? [] : [attribute(id, 'root'), attribute(id, 'extension')];
  const authority = current.settings.authority ?? custodian.filter(Boolean).join(':');
  current.authority = authority ? authorityNamed(authority) : undefined;
  current.zone = zoneStatedBy(attribute(header, 'effectiveTime.value'), current.zone);
}
