import { randomInt } from 'node:crypto';
import { labPdf } from '../lab/generate.js';
import { eventually } from './eventually.js';
import { unique } from './factories.js';

export const CREATININE = { name: 'Creatinine', value: '1.10', unit: 'mg/dL', range: '0.6 - 1.2' };
export const POTASSIUM = { name: 'Potassium', value: '5.6', unit: 'mmol/L', range: '3.5 - 5.1', flag: 'H' };
export const UNKNOWN = { name: 'Zorbulin', value: '12.5', unit: 'mg/L', range: '5.0 - 20.0' };
export const MRN = 'https://ehr.example.org/mrn';

const letters = () => Array.from({ length: 8 }, () => String.fromCharCode(randomInt(97, 123))).join('');

/** A new resident, with what a report prints of them. */
export async function labResident(make, fields) {
  const [lastname, id] = [`Test${letters()}`, `T${randomInt(1e8, 1e9)}`];
  const identifiers = [{ system: MRN, value: id }];
  const resident = await make.resident({
    firstname: 'Sample',
    lastname,
    birth_date: '1938-04-22',
    identifiers,
    ...fields,
  });
  return {
    ...resident,
    printed: { name: `${resident.firstname} ${resident.lastname}`, id, birthDate: resident.birth_date },
  };
}

export const reportFor = (patient, more) =>
  labPdf({
    ...{ patient, laboratory: 'Example Laboratory', reportId: unique('A1'), date: '2026-03-16' },
    ...{ rows: [CREATININE, POTASSIUM], ...more },
  });

export function formOf(files, fields = {}) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  for (const [index, bytes] of [files].flat().entries()) form.append('file', new Blob([bytes]), `report-${index}.pdf`);
  return form;
}

/** The values that stand in a resident's record. */
export const labValuesOf = async (fhir, { id }) =>
  (await fhir.all(`Observation?patient=${id}&status:not=entered-in-error`))
    .flatMap(({ valueQuantity }) => valueQuantity?.value ?? [])
    .sort();

/** The first listed report that fits, once it has been read. */
export const settledReport = (api, query, holds = () => true) =>
  eventually(async () => {
    const report = (await api.allPages(`/v2/lab-reports?limit=1000&${query}`)).find(holds);
    expect(report.status).not.toBe('processing');
    return report;
  });
