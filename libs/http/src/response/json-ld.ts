import { isObject } from '../dto/fields.js';
import type { LinkedDto } from '../dto/representation.js';

const SCHEMA = 'https://schema.org/';
const XSD = 'http://www.w3.org/2001/XMLSchema#';

const REFERENCES = {
  resident_id: 'resident',
  resident_ids: 'resident',
  case_id: 'case',
  assessment_id: 'assessment',
  corrects: 'assessment',
  superseded_by: 'assessment',
  organization_id: 'organization',
  parent_id: 'organization',
  user_id: 'user',
  role_id: 'role',
  instrument: 'instrument',
};

/** The context is inline, so a consumer needs no second request. It turns each id field into a link. */
function contextFor(base: string): object {
  const typed = (type: string): object => ({ '@type': type });
  const references = Object.entries(REFERENCES).map(([field, resource]): [string, object] => [
    field,
    { '@type': '@id', '@context': { '@base': `${base}/v2/${resource}/` } },
  ]);
  return {
    '@version': 1.1,
    '@vocab': 'urn:rai-api:vocabulary:',
    firstname: `${SCHEMA}givenName`,
    lastname: `${SCHEMA}familyName`,
    birth_date: `${SCHEMA}birthDate`,
    email: `${SCHEMA}email`,
    name: `${SCHEMA}name`,
    start_date: typed(`${XSD}date`),
    end_date: typed(`${XSD}date`),
    reference_date: typed(`${XSD}date`),
    created_at: typed(`${XSD}dateTime`),
    updated_at: typed(`${XSD}dateTime`),
    answers: typed('@json'),
    implied_answers: typed('@json'),
    answer_sources: typed('@json'),
    scales: typed('@json'),
    _links: typed('@json'),
    ...Object.fromEntries(references),
  };
}

export function asJsonLd(body: unknown, base: string): object {
  const nodes = identified(body, base);
  return { '@context': contextFor(base), ...(Array.isArray(nodes) ? { '@graph': nodes } : (nodes as object)) };
}

/** Every object with a `self` link becomes a node, whose type is the resource named in that link. */
function identified(value: unknown, base: string): unknown {
  if (Array.isArray(value)) return value.map((item) => identified(item, base));
  const self = isObject(value) && (value as Partial<LinkedDto>)._links?.self?.href;
  if (!self) return value;
  const [resource = '', , property] = self.slice(`${base}/v2/`.length).split('/');
  const type = (property ? `${resource}-property` : resource).replace(/(?:^|-)(.)/g, (_, letter: string) =>
    letter.toUpperCase(),
  );
  const fields = Object.entries(value).map(([name, child]): [string, unknown] => [name, identified(child, base)]);
  return { '@id': self, '@type': type, ...Object.fromEntries(fields) };
}
