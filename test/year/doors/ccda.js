import { compact } from '../days.js';
import { request } from './refusal.js';
import { RESULT_CODE } from './resources.js';

const LOINC = 'codeSystem="2.16.840.1.113883.6.1"';

const resultsOf = ({ key, day, value }) => `<component><section>
  <templateId root="2.16.840.1.113883.10.20.22.2.3.1"/><code code="30954-2" ${LOINC}/>
  <entry><organizer classCode="BATTERY" moodCode="EVN">
    <templateId root="2.16.840.1.113883.10.20.22.4.1"/><id root="2.999.4" extension="${key}"/>
    <code code="58410-2" ${LOINC}/><statusCode code="completed"/>
    <component><observation classCode="OBS" moodCode="EVN">
      <templateId root="2.16.840.1.113883.10.20.22.4.2"/><id root="2.999.5" extension="${key}"/>
      <code code="${RESULT_CODE}" ${LOINC}/><statusCode code="completed"/><effectiveTime value="${compact(day)}"/>
      <value xsi:type="PQ" value="${value}" unit="g/L"/>
    </observation></component>
  </organizer></entry>
</section></component>`;

const documentOf = ({ key, day, number, details }, sections) => `<?xml version="1.0" encoding="UTF-8"?>
<ClinicalDocument xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <id root="2.999.3" extension="${key}"/><code code="34133-9" ${LOINC}/><effectiveTime value="${compact(day)}"/>
  <recordTarget><patientRole>
    <id root="${number.system.replace('urn:oid:', '')}" extension="${number.value}"/>
    <patient>
      <name><given>${details.given}</given><family>${details.family}</family></name>
      <administrativeGenderCode code="${details.sex[0].toUpperCase()}" codeSystem="2.16.840.1.113883.5.1"/>
      <birthTime value="${compact(details.birthDate)}"/>
    </patient>
  </patientRole></recordTarget>
  <component><structuredBody>${sections}</structuredBody></component>
</ClinicalDocument>`;

const store = (event, { admin }, sections) =>
  request(event, (own) =>
    admin.post('/fhir/$convert-data?store=true', Buffer.from(documentOf(event, sections)), {
      ...own,
      'content-type': 'application/xml',
    }),
  );

export const ccda = {
  register: (event, site) => store(event, site, ''),
  result: (event, site) => store(event, site, resultsOf(event)),
};
