import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../support/eventually.js';
import { CREATININE, formOf, reportFor, UNKNOWN } from '../../support/lab.js';

const PRINTED = { name: 'Test Äijä Assessed', id: 'T100000001', birthDate: '1938-04-22' };
const TABLE = [
  '"LOINC_NUM","COMPONENT","SYSTEM","CLASSTYPE","STATUS","EXAMPLE_UCUM_UNITS","LONG_COMMON_NAME"',
  '"12345-5","Zorbulin","Ser/Plas","1","ACTIVE","mg/L","Zorbulin [Mass/volume] in Serum, fictitious"',
];

/** Lab reports of every lasting status, a code that a reviewer gave, and the result of an extraction. */
export async function fillLab({ admin, create, command, dataDir, ids, secrets }) {
  writeFileSync(join(dataDir, 'Loinc.csv'), TABLE.join('\r\n'));
  await command(['loinc', 'load', join(dataDir, 'Loinc.csv')]);

  secrets.labFiles = {};
  async function send(pdf, status) {
    const report = await create('lab-report', formOf(pdf));
    if (report.status !== status) throw new Error(`A report is not ${status}: ${JSON.stringify(report)}`);
    secrets.labFiles[report.id] = createHash('sha256').update(pdf).digest('hex');
    return report.id;
  }
  const plain = await reportFor(PRINTED);
  await send(plain, 'approved');
  await send(plain, 'duplicate');

  const reviewed = await send(await reportFor(PRINTED, { date: '2026-04-16', rows: [UNKNOWN] }), 'review_required');
  await admin.must('PUT', `/v2/lab-report/${reviewed}/result/1`, { loinc_code: '12345-5' });
  await create(`lab-report/${reviewed}/approve`, {});

  const stranger = { name: 'Test Stranger', id: 'T100000009', birthDate: '1941-02-23' };
  ids.waitingReport = await send(await reportFor(stranger, { rows: [CREATININE] }), 'review_required');
  const refused = await send(await reportFor(stranger, { date: '2026-05-16' }), 'review_required');
  await create(`lab-report/${refused}/reject`, { reason: 'Not our resident' });

  ids.extraction = (await admin.must('POST', '/v2/extract', formOf(plain), { prefer: 'respond-async' })).task_id;
  await eventually(async () => {
    const { state } = await admin.read(`/v2/tasks/${ids.extraction}`);
    if (state !== 'completed') throw new Error(`The extraction is ${state}.`);
  });
}
