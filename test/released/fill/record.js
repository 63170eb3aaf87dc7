import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ASYNC, bulkOf } from '../../support/bulk.js';
import { nextOf, observation, patient } from '../../support/fhir.js';

const COLOUR = 'https://example.org/StructureDefinition/colour';

/** A FHIR package, templates, ordinary resources with their history, and an import and an export with their files. */
export async function fillRecord(site) {
  const { admin, fhir, make, ids, links } = site;
  await loadPackage(site);
  await fhir.create({ resourceType: 'Device', extension: [{ url: COLOUR, valueCode: 'red' }] });

  for (const family of ['msg.last', 'msg.last | upcase']) {
    const text = `{"resourceType": "Patient", "name": [{"family": "{{ ${family} }}"}]}`;
    await admin.must('PUT', '/fhir/templates/Site%2FPatient', Buffer.from(text), { 'content-type': 'text/plain' });
  }

  const bulk = bulkOf(admin);
  const subject = { reference: 'Patient/imported-1' };
  const data = Buffer.from('A test letter.').toString('base64');
  links.import = await bulk.location(
    bulk.start([
      observation({ id: 'imported-result', subject, valueString: 'Normal' }),
      observation({ id: 'imported-mistake', subject }),
      patient({ id: 'imported-1', name: [{ given: ['Test'], family: 'Imported' }], birthDate: '1940' }),
      { resourceType: 'Binary', id: 'letter', contentType: 'text/plain', securityContext: subject, data },
      {
        resourceType: 'DocumentReference',
        status: 'current',
        subject,
        content: [{ attachment: { url: 'Binary/letter' } }],
      },
      'This line is not JSON.',
    ]),
  );
  await bulk.ended(links.import);
  [{ id: ids.imported }] = await admin.must('POST', '/v2/resident/_search', { lastname: 'Imported' });
  await make.case({ resident_id: ids.imported, organization_id: ids.west, start_date: '2026-12-28' });
  await fhir.store({ ...(await fhir.read('Observation/imported-result')), status: 'amended', valueString: 'Low' });
  await fhir.must('DELETE', 'Observation/imported-mistake');

  links.export = await bulk.location(admin.get('/fhir/$export?_type=Patient', ASYNC));
  await bulk.ended(links.export);
  links.nextPage = nextOf(
    await fhir.must('POST', 'Observation/_search', new URLSearchParams('code=29463-7,718-7&_count=1')),
  );
}

async function loadPackage({ dataDir, command }) {
  const folder = join(dataDir, 'package');
  const parameter = {
    resourceType: 'SearchParameter',
    url: 'https://example.org/SearchParameter/colour',
    code: 'colour',
    base: ['Device'],
    type: 'token',
    expression: `Device.extension.where(url = '${COLOUR}').value`,
  };
  mkdirSync(folder);
  writeFileSync(join(folder, 'colour.json'), JSON.stringify(parameter));
  await command(['fhir', 'load-package', folder]);
}
