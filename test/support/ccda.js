import { converted } from './mapper.js';

export const [SNOMED, LOINC, RXNORM] = ['6.96', '6.1', '6.88'].map((arc) => `codeSystem="2.16.840.1.113883.${arc}"`);
export const id = (extension) => `<id root="2.999.3" extension="${extension}"/>`;
export const status = (code) => `<statusCode code="${code}"/>`;
export const coded = (code) => `<value xsi:type="CD" code="${code}" ${SNOMED}/>`;
export const link = (type, inner) => `<entryRelationship typeCode="${type}">${inner}</entryRelationship>`;
export const section = (code, entries, more = '') =>
  `<component><section><code code="${code}"/>${more}${entries.map((one) => `<entry>${one}</entry>`).join('')}</section></component>`;

export const document = (body = '', { ids = '<id root="2.999.2" extension="TEST-1"/>', header = '' } = {}) =>
  `<ClinicalDocument xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <id root="2.999.1" extension="D1"/><effectiveTime value="20260301120000-0600"/>
    <recordTarget><patientRole>${ids}<patient><name><given>Zoë</given><family>Testperson</family></name></patient></patientRole></recordTarget>
    ${header}<component><structuredBody>${body}</structuredBody></component>
  </ClinicalDocument>`;
export const mapped = (code, ...entries) => converted(document(section(code, entries)));

export const concern = (inner, state = 'active', attributes = '') =>
  `<act>${status(state)}${link('SUBJ', `<observation ${attributes}>${status('completed')}${inner}</observation>`)}</act>`;
export const stated = (code) => link('REFR', `<observation><code code="33999-4"/>${coded(code)}</observation>`);
export const allergen = (code) =>
  `<participant typeCode="CSM"><participantRole><playingEntity><code ${code}/></playingEntity></participantRole></participant>`;
export const dose = (inner, attributes = 'moodCode="EVN"') =>
  `<substanceAdministration ${attributes}>${inner}<consumable><manufacturedProduct><manufacturedMaterial>
    <code code="1191" ${RXNORM}/></manufacturedMaterial></manufacturedProduct></consumable></substanceAdministration>`;
export const result = (code, inner, attributes = '') =>
  `<observation ${attributes}>${id('R')}<code code="${code}" ${LOINC}/>${status('completed')}${inner}</observation>`;
export const organizer = (...parts) =>
  `<organizer><effectiveTime value="202602010830"/>${parts.map((one) => `<component>${one}</component>`).join('')}</organizer>`;
export const pq = (value, unit) => `<value xsi:type="PQ" value="${value}" unit="${unit}"/>`;
export const codeOf = (concept) => concept?.coding[0]?.code;
export const urls = ({ json }) => json.entry.map(({ fullUrl }) => fullUrl);
