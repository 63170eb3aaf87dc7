// Two fictitious people who share a family name, in the form of each door.
import { unique } from './factories.js';
import { pid } from './hl7.js';

export const HOME = 'urn:rai-api:authority:HOME';
export const AINO = { firstname: 'Aino', lastname: 'Testinen', gender: 2, birth_date: '1938-04-02' };
export const EINO = { firstname: 'Eino', lastname: 'Testinen', gender: 1, birth_date: '1935-11-20' };

export const number = (system = HOME) => ({ system, value: unique('M') });

export const patientOf = ({ firstname, lastname, gender, birth_date }, identifier, more) => ({
  resourceType: 'Patient',
  identifier: identifier && [identifier].flat(),
  name: [{ family: lastname, given: firstname.split(' ') }],
  gender: [undefined, 'male', 'female'][gender],
  birthDate: birth_date,
  ...more,
});

export const pidOf = ({ firstname, lastname, gender, birth_date }, { value }, more) =>
  pid(value, { 5: `${lastname}^${firstname}`, 7: birth_date?.replaceAll('-', ''), 8: ['', 'M', 'F'][gender], ...more });

export const ccdaOf = ({ firstname, lastname, gender, birth_date }, { system, value }) =>
  Buffer.from(
    `<ClinicalDocument xmlns="urn:hl7-org:v3"><id root="1.2.3" extension="${unique('D')}"/>` +
      '<code code="34133-9" codeSystem="2.16.840.1.113883.6.1"/><effectiveTime value="20260301"/>' +
      `<recordTarget><patientRole><id root="${system.replace('urn:oid:', '')}" extension="${value}"/><patient>` +
      `<name><given>${firstname}</given><family>${lastname}</family></name>` +
      `<administrativeGenderCode code="${['', 'M', 'F'][gender]}"/><birthTime value="${birth_date.replaceAll('-', '')}"/>` +
      '</patient></patientRole></recordTarget></ClinicalDocument>',
  );
