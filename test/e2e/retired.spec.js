import { ids } from '../support/api.js';
import { unique } from '../support/factories.js';
import { byIdentifier, fhirOf, observation, post as posting, statusesIn } from '../support/fhir.js';
import { obr, obx, oru } from '../support/hl7.js';
import { formOf, reportFor } from '../support/lab.js';
import { fhir, hl7, merge, read, resident, site, subject } from '../support/merges.js';
import { AINO, patientOf, pidOf } from '../support/people.js';

describe('a retired resident', () => {
  let survivor, source, ward;
  beforeAll(async () => {
    const lastname = unique('Retired');
    [survivor, source, ward] = [
      await resident({ lastname }),
      await resident({ lastname }),
      await site.make.organization(),
    ];
    await site.make.case({ resident_id: source.id, organization_id: ward.id });
    await merge(survivor, source);
  });

  it('names the survivor, also to a ward nurse, and leaves lists and searches', async () => {
    const nurse = await site.make.signedIn(['nurse', ward.id]);
    expect(await nurse.read(`/v2/resident/${source.id}`)).toMatchObject({ merged_into: survivor.id, identifiers: [] });
    expect(
      (
        await (
          await site.make.signedIn(['nurse', (await site.make.organization()).id])
        ).get(`/v2/resident/${source.id}`)
      ).status,
    ).toBe(404);
    expect(ids(await site.admin.allPages('/v2/residents?limit=1000'))).not.toContain(source.id);
    expect(ids(await site.admin.must('POST', '/v2/resident/_search', { lastname: source.lastname }))).toEqual([
      survivor.id,
    ]);
    const searches = [
      `family=${source.lastname}`,
      byIdentifier(source.identifier),
      `_id=${source.id}`,
      `link=${survivor.id}`,
    ];
    expect(await Promise.all(searches.map((query) => fhir.ids(`Patient?${query}`)))).toEqual([
      [survivor.id],
      [survivor.id],
      [source.id],
      [source.id],
    ]);
  });

  it('refuses every write with 409, naming the survivor', async () => {
    const path = `/v2/resident/${source.id}`;
    const before = await read('resident', survivor);
    const renamed = { ...AINO, lastname: 'Muutettu' };
    const allergy = {
      resourceType: 'AllergyIntolerance',
      patient: subject(source),
      verificationStatus: {
        coding: [
          { system: 'http://terminology.hl7.org/CodeSystem/allergyintolerance-verification', code: 'entered-in-error' },
        ],
      },
    };
    for (const answer of [
      await fhir.post(allergy),
      await fhirOf(await site.make.signedIn(['nurse', ward.id])).post(allergy),
      await fhir.put({ ...observation({ subject: subject(source) }), id: unique('o') }),
      await fhir.put(patientOf(renamed, undefined, { id: source.id })),
      await fhir.call('DELETE', `Patient/${source.id}`),
      await fhir.call('PUT', `Patient?${byIdentifier(source.identifier)}`, patientOf(renamed, source.identifier)),
      await fhir.patch(`Patient?${byIdentifier(source.identifier)}`, [{ op: 'add', path: '/active', value: false }]),
      await site.admin.put(path, renamed),
      await site.admin.put(`${path}/lastname`, { value: 'Muutettu' }),
      await site.admin.delete(path),
      await site.admin.post('/v2/resident/_upsert', { ...renamed, identifier: source.identifier }),
      await site.admin.post('/v2/case', { resident_id: source.id, organization_id: ward.id, start_date: '2026-06-01' }),
      await site.admin.post(
        '/v2/lab-report',
        formOf(await reportFor({ name: 'Aino Testinen' }), { resident_id: source.id }),
      ),
      await merge(source, await resident()),
      await merge(await resident(), source),
    ])
      expect([answer.status, JSON.stringify(answer.body)]).toEqual([409, expect.stringContaining(survivor.id)]);
    expect(statusesIn((await fhir.batch([posting(allergy), posting(observation())])).body)).toEqual([409, 201]);
    expect(await read('resident', survivor)).toEqual(before);
  });

  it("keeps its number through the survivor's updates, so that a late result is filed", async () => {
    await fhir.must('PUT', `Patient?${byIdentifier(survivor.identifier)}`, patientOf(survivor, survivor.identifier));
    await hl7(oru(pidOf(source, source.identifier), obr('F1'), obx('NM', '4.1')));
    expect(await fhir.ids(`Observation?patient=${survivor.id}`)).toHaveLength(1);
  });

  it("is in the survivor's export, and goes with the survivor's erasure", async () => {
    const { fhir: versions } = await site.admin.read(`/v2/resident/${survivor.id}/export`);
    expect(versions.filter(({ resource }) => resource.id === source.id)).toHaveLength(2);
    await site.admin.must('POST', `/v2/resident/${survivor.id}/erase`, { reason: 'Test' });
    expect([
      (await site.admin.get(`/v2/resident/${source.id}`)).status,
      (await fhir.get(`Patient/${source.id}/_history`)).status,
    ]).toEqual([404, 404]);
    expect(JSON.stringify(await site.database.query('SELECT resident_id FROM resident_merge'))).not.toContain(
      survivor.id,
    );
  });
});
