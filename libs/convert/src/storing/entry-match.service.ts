import { Injectable } from '@nestjs/common';
import {
  isJsonObject,
  isRecordedEarlier,
  type JsonObject,
  mergeExtension,
  objectsIn,
  recordedOf,
  type Resource,
} from '#fhir';
import { BundleService, escaped, parseQuery, type Query, resourceOf, Rights, SearchService } from '#record';
import { NoKnownAllergyService, isTimedAllergy } from './no-known-allergy.service.js';
import { patientSearchOf, type StoreOutcome } from './entries.js';
import { numberOf, type SentEntry } from './result-pairs.js';
import { isSeriesReport, ResultMatchService } from './result-match.service.js';

const MAX_ORDERS = 10;

const isSent = (entry: JsonObject): entry is SentEntry => isJsonObject(entry.resource) && isJsonObject(entry.request);
const patientUrlOf = ({ resource }: SentEntry): unknown =>
  objectsIn([resource.subject ?? resource.patient])[0]?.reference;

/** An ORC with no other segment says that an order has ended or waits, and not what kind of order it is. */
const isBareOrder = ({ resource }: Pick<SentEntry, 'resource'>): boolean =>
  resource.resourceType === 'ServiceRequest' &&
  !resource.code &&
  resource.status !== 'active' &&
  recordedOf(resource) !== undefined;

const isDrugOrder = ({ resource }: SentEntry): boolean =>
  resource.resourceType === 'MedicationRequest' && recordedOf(resource) !== undefined;
const drugStatusOf = ({ status }: Resource): unknown => (status === 'revoked' ? 'stopped' : status);

/** Matches entries to stored resources, which a template cannot see. It changes the entries in place. */
@Injectable()
export class EntryMatchService {
  constructor(
    private readonly bundles: BundleService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly results: ResultMatchService,
    private readonly denials: NoKnownAllergyService,
  ) {}

  async match(all: JsonObject[]): Promise<StoreOutcome> {
    const remarks: StoreOutcome = { warnings: [] };
    const entries = all.filter(isSent);
    const urls = new Set(
      entries
        .filter((one) => isSeriesReport(one) || isTimedAllergy(one) || isBareOrder(one) || isDrugOrder(one))
        .map(patientUrlOf),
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
      if (!patient) continue;
      for (const order of own.filter(isDrugOrder)) await this.applyEarlierStatus(order, patient.reference);
      for (const order of own.filter(isBareOrder)) await this.pointAtDrugOrder(order, patient.reference);
    }
    return remarks;
  }

  /** A bare ORC that ends a drug order may have arrived before the order, and been stored as a ServiceRequest. */
  private async applyEarlierStatus({ resource }: SentEntry, patient: string): Promise<void> {
    const bare = await this.orderLike(resource, 'ServiceRequest', patient);
    if (bare && isBareOrder({ resource: bare }) && isRecordedEarlier(bare, resource))
      resource.status = drugStatusOf(bare);
  }

  private async orderLike(order: Resource, resourceType: string, patient: string): Promise<Resource | undefined> {
    const type = numberOf(order, 'PLAC') ? 'PLAC' : 'FILL';
    const number = numberOf(order, type)?.value;
    if (typeof number !== 'string' || !this.rights.may(resourceType, 's')) return undefined;
    const query: Query = [
      ['identifier', escaped(number)],
      ['patient', patient],
    ];
    const rows = await this.search.matching(resourceType, query, MAX_ORDERS);
    return rows.map(resourceOf).find((one) => numberOf(one, type)?.value === number);
  }

  private async pointAtDrugOrder(order: SentEntry, patient: string): Promise<void> {
    const { resource } = order;
    const drug = await this.orderLike(resource, 'MedicationRequest', patient);
    if (!drug) return;
    const { resourceType, intent, medicationCodeableConcept, medicationReference } = drug;
    order.resource = {
      resourceType,
      extension: resource.extension,
      status: drugStatusOf(resource),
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
