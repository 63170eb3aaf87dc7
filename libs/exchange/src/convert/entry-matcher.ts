import { Injectable } from '@nestjs/common';
import { isJsonObject, type JsonObject, mergeExtension, objectsIn, recordedOf } from '#fhir';
import { BundleService, parseQuery, resourceOf, Rights, SearchService } from '#record';
import { AllergyDenials, isTimedAllergy } from './allergy-denials.js';
import { escaped, patientSearchOf, type Remarks } from './entries.js';
import { numberOf, type Sent } from './result-pairs.js';
import { isSeriesReport, StoredResults } from './stored-results.js';

const isSent = (entry: JsonObject): entry is Sent => isJsonObject(entry.resource) && isJsonObject(entry.request);
const patientUrlOf = ({ resource }: Sent): unknown => objectsIn([resource.subject ?? resource.patient])[0]?.reference;

/** An ORC with no other segment says that an order has ended or waits, and not what kind of order it is. */
const isBareOrder = ({ resource }: Sent): boolean =>
  resource.resourceType === 'ServiceRequest' &&
  !resource.code &&
  resource.status !== 'active' &&
  recordedOf(resource) !== undefined;

/** Settles what a template cannot, as it does not see the record. It changes the entries in place. */
@Injectable()
export class EntryMatcher {
  constructor(
    private readonly bundles: BundleService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly results: StoredResults,
    private readonly denials: AllergyDenials,
  ) {}

  async match(all: JsonObject[]): Promise<Remarks> {
    const remarks: Remarks = { warnings: [] };
    const entries = all.filter(isSent);
    const urls = new Set(
      entries.filter((one) => isSeriesReport(one) || isTimedAllergy(one) || isBareOrder(one)).map(patientUrlOf),
    );
    if (urls.size === 0) return remarks;
    await this.bundles.lockAhead(entries);
    for (const entry of entries) {
      const condition = urls.has(entry.fullUrl) && patientSearchOf(entry);
      if (!condition) continue;
      const [patient] = await this.search.matching('Patient', parseQuery(condition), 1);
      const own = entries.filter((one) => patientUrlOf(one) === entry.fullUrl);
      await this.results.match(own, patient?.reference, remarks);
      await this.denials.settle(own, patient?.reference, remarks);
      if (patient) for (const order of own.filter(isBareOrder)) await this.aimAtDrugOrder(order, patient.reference);
    }
    return remarks;
  }

  private async aimAtDrugOrder(order: Sent, patient: string): Promise<void> {
    const { resource } = order;
    const type = numberOf(resource, 'PLAC') ? 'PLAC' : 'FILL';
    const number = numberOf(resource, type)?.value;
    if (typeof number !== 'string' || !this.rights.may('MedicationRequest', 's')) return;
    const rows = await this.search.matching(
      'MedicationRequest',
      [
        ['identifier', escaped(number)],
        ['patient', patient],
      ],
      10,
    );
    const drug = rows.map(resourceOf).find((one) => numberOf(one, type)?.value === number);
    if (!drug) return;
    const { resourceType, intent, medicationCodeableConcept, medicationReference } = drug;
    order.resource = {
      resourceType,
      extension: resource.extension,
      status: resource.status === 'revoked' ? 'stopped' : resource.status,
      intent,
      ...(medicationReference ? { medicationReference } : { medicationCodeableConcept }),
      subject: resource.subject,
    };
    const rules = {
      replaces: false,
      clear: [],
      default: ['intent', 'medicationCodeableConcept', 'medicationReference'],
      add: [],
    };
    order.request = { extension: [mergeExtension(rules)], method: 'PUT', url: `MedicationRequest?_id=${drug.id}` };
  }
}
