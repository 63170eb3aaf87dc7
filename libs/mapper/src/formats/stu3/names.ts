import { coreCanonical } from '#fhir';
import { entryOf } from './terms.js';

const FHIR = 'http://hl7.org/fhir/';
export const TERMINOLOGY = 'http://terminology.hl7.org/CodeSystem/';

const RESOURCES: Record<string, string> = {
  BodySite: 'BodyStructure',
  EligibilityRequest: 'CoverageEligibilityRequest',
  EligibilityResponse: 'CoverageEligibilityResponse',
  ProcedureRequest: 'ServiceRequest',
  ReferralRequest: 'ServiceRequest',
  Sequence: 'MolecularSequence',
};

export const WITHDRAWN_TYPES = new Set([
  ...['DataElement', 'DeviceComponent', 'ExpansionProfile', 'ImagingManifest'],
  ...['ProcessRequest', 'ProcessResponse', 'ServiceDefinition'],
]);

/** These code systems were renamed as they moved. */
const SYSTEMS: Record<string, string> = {
  'allergy-clinical-status': 'allergyintolerance-clinical',
  'allergy-verification-status': 'allergyintolerance-verification',
  'benefit-subcategory': 'ex-benefitcategory',
  'ex-claimtype': 'claim-type',
  'history-not-done-reason': 'history-absent-reason',
  'identifier-type': 'v2-0203',
  'medication-request-category': 'medicationrequest-category',
  'v2/0360/2.3.1': 'v2-0360',
  'v2/0360/2.7': 'v2-0360',
};

/** The type in `Type`, `Type?query`, `Type/$operation` or `base/Type/id/_history/1`. */
const TYPE_IN_URL = /(?<=^|\/)[A-Z][A-Za-z]{1,40}(?=\/[^/]{1,64}(?:\/_history\/[^/]{1,64})?$)|^[A-Z][A-Za-z]{1,40}$/;

export const typeInR4 = (type: string): string => entryOf(RESOURCES, type) ?? type;

export const typeIn = (url: string): string | undefined => TYPE_IN_URL.exec(url.split('?', 1).join())?.[0];

export function resourceUrlInR4(url: string): string {
  const [path = '', ...query] = url.split('?');
  return [path.replace(TYPE_IN_URL, typeInR4), ...query].join('?');
}

/** R4's own definitions tell which of HL7's code systems moved to terminology.hl7.org. */
export function systemInR4(url: string): string {
  const name = /^http:\/\/(?:www\.)?hl7\.org\/fhir\/(.+)$/.exec(url)?.[1];
  if (!name || coreCanonical(url)) return url;
  const moved = TERMINOLOGY + (entryOf(SYSTEMS, name) ?? name.replace(/^(v[23])\//, '$1-'));
  return /^v[23]\/[^/]+$/.test(name) || coreCanonical(moved) ? moved : url;
}

export function canonicalInR4(url: string): string {
  if (/^http:\/\/hl7\.org\/fhir\/ValueSet\/v[23]-/.test(url)) return url.replace(FHIR, 'http://terminology.hl7.org/');
  return url;
}
