import { times } from '../support/api.js';
import { ENGINE } from '../support/database.js';
import { unique } from '../support/factories.js';
import { adt, obr, obx, oru, pid, typicalOru } from '../support/hl7.js';
import { accepted, east, fhir, post, site, stay, west } from '../support/feed.js';

describe('cases', () => {
  it('follow the cancellation of a discharge, a transfer and an admission', async () => {
    const { send, periods, resident } = stay();
    await send('A01', '0201', { 3: 'EAST' });
    await send('A02', '0210', { 3: 'WEST', 6: 'EAST' });
    await send('A03', '0301', { 3: 'WEST' });
    await send('A13', '0302', { 3: 'WEST', 45: '20260301' });
    expect(await periods()).toEqual([
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-10', null],
    ]);
    await send('A12', '0303', { 3: 'EAST' });
    expect(await periods()).toEqual([[east, '2026-02-01', null]]);
    await send('A11', '0304', { 3: 'EAST' });
    expect([await periods(), (await fhir.all(`Encounter?patient=${await resident()}`))[0].status]).toEqual([
      [],
      'cancelled',
    ]);
  });

  it('are closed rather than deleted once they are assessed', async () => {
    const { send, periods, cases } = stay();
    await send('A01', '0201', { 3: 'EAST' });
    await site.make.assessment({ case_id: (await cases())[0].id, reference_date: '2026-02-05' });
    expect((await send('A11', '0203', { 3: 'EAST' })).reason).toContain('closed rather than deleted');
    expect(await periods()).toEqual([[east, '2026-02-01', '2026-02-05']]);
  });

  it('are not reopened or doubled by a resend, even under a new control id', async () => {
    const { text, send, periods } = stay();
    const admission = text('A01', '0201', { 3: 'EAST', 44: '20260201' });
    await times(3, () => accepted(admission));
    await send('A03', '0301', { 3: 'EAST' });
    await accepted(admission);
    await send('A01', '0201', { 3: 'EAST', 44: '20260201' });
    expect(await periods()).toEqual([[east, '2026-02-01', '2026-03-01']]);
  });

  it('that were opened by hand are closed by a discharge, but not by a visit elsewhere', async () => {
    const { mrn, send, periods, resident } = stay();
    await accepted(adt('A28', pid(mrn)));
    await site.make.case({ resident_id: await resident(), organization_id: east });
    const clinic = stay(mrn, 'V2');
    expect((await clinic.send('A04', '0202', { 3: 'CLINIC' })).reason).toBe(
      'The ward CLINIC is not mapped to an organization, so no case was opened.',
    );
    await clinic.send('A03', '0202', { 3: 'CLINIC' });
    expect(await periods()).toEqual([[east, '2026-01-01', null]]);
    await send('A03', '0301', { 3: 'EAST' });
    expect(await periods()).toEqual([[east, '2026-01-01', '2026-03-01']]);
  });

  it("are left alone by another visit's discharge, and by an event that comes late", async () => {
    const { mrn, send, periods } = stay();
    await send('A01', '0201', { 3: 'EAST' });
    await send('A02', '0210', { 3: 'WEST' });
    await send('A02', '0205', { 3: 'EAST' });
    for (const fields of [{ 2: 'E' }, { 2: 'O', 3: 'WEST' }, { 3: 'WEST' }]) {
      const visit = stay(mrn, unique('V'));
      for (const event of ['A04', 'A03']) await visit.send(event, '0215', fields);
    }
    expect(await periods()).toEqual([
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-10', null],
    ]);
  });

  it('follow a stay with no visit number, and a second one under the same number', async () => {
    for (const { send, periods, resident } of [stay(undefined, ''), stay()]) {
      await send('A01', '0201', { 3: 'EAST', 44: '20260201' });
      await send('A03', '0210', { 3: 'EAST' });
      await send('A01', '0301', { 3: 'EAST' });
      expect(await periods()).toEqual([
        [east, '2026-02-01', '2026-02-10'],
        [east, '2026-03-01', null],
      ]);
      expect(await fhir.ids(`Encounter?patient=${await resident()}`)).toHaveLength(1);
    }
  });

  it('end with a transfer out of the mapped wards', async () => {
    const { send, periods } = stay();
    await send('A01', '0201', { 3: 'EAST' });
    await send('A02', '0210', { 3: 'ICU' });
    await send('A02', '0215', { 3: 'WEST' });
    expect(await periods()).toEqual([
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-15', null],
    ]);
  });
});

describe('a resident', () => {
  it('is not made into another person, and gives up a number that was wrong', async () => {
    const [wrong, right] = [stay(), stay()];
    const other = adt('A08', pid(wrong.mrn, { 5: 'Other^Person', 7: '19500101' }));
    await accepted(adt('A28', pid(wrong.mrn)));
    const id = await wrong.resident();
    expect(await post(other)).toMatchObject({ code: 'AE', reason: expect.stringContaining('another person') });
    await accepted(adt('A47', pid(right.mrn), `MRG|${wrong.mrn}^^^HOME^MR`));
    await accepted(other);
    expect([await right.resident(), (await wrong.resident()) === id]).toEqual([id, false]);
  });

  it('is made once by senders who list different identifiers at the same time', async () => {
    const mrn = unique('M');
    await times(4, (n) => accepted(adt('A28', pid('', { 3: `${mrn}^^^HOME^MR~${mrn}${n}^^^LAB^PI` }))));
    expect(await fhir.ids(`Patient?identifier=${mrn}`)).toHaveLength(1);
  });
});

describe('A40', () => {
  const merge = (survivor, retired, fields) =>
    accepted(adt('A40', pid(survivor.mrn, fields), `MRG|${retired.mrn}^^^HOME^MR`));

  it('gives one resident all that the other had, and later messages for either', async () => {
    const [kept, gone] = [stay(), stay()];
    const allergy = 'AL1|1|DA|7980^Penicillin G^RXNORM';
    await kept.send('A01', '0115', { 3: 'EAST' }, allergy);
    await gone.send('A01', '0120', { 3: 'EAST' }, allergy);
    await stay(gone.mrn, 'V2').send('A01', '0101', { 3: 'WEST', 45: '20260110' });
    await accepted(oru(pid(gone.mrn), obr('F1'), obx('NM', '4.1')));
    const made = await Promise.all(
      [kept, gone].map(async (one) => site.make.completed({ case_id: (await one.cases()).at(-1).id })),
    );
    const [survivor, retired] = [await kept.resident(), await gone.resident()];

    await merge(kept, gone);
    await merge(kept, gone);
    expect(await kept.periods()).toEqual([
      [west, '2026-01-01', '2026-01-10'],
      [east, '2026-01-15', null],
    ]);
    const assessments = await site.admin.read(`/v2/resident/${survivor}/cases/assessment`);
    expect(assessments.map(({ id, scales }) => [id, scales.bims.value]).sort()).toEqual(
      made.map(({ id }) => [id, 9]).sort(),
    );
    expect(await fhir.ids(`QuestionnaireResponse?patient=${survivor}`)).toHaveLength(2);
    expect(await fhir.all(`Patient/${retired}/$everything`, 'match')).toMatchObject([
      { active: false, link: [{ type: 'replaced-by', other: { reference: `Patient/${survivor}` } }] },
    ]);
    expect(await site.admin.read(`/v2/organization/${east}/indicators`)).toMatchObject({
      scales: { bims: { count: 1 } },
    });

    await accepted(oru(pid(gone.mrn), obr('F1', { 25: 'C' }), obx('NM', '4.2', { 11: 'C' })));
    expect(await fhir.all(`Observation?patient=${survivor}&code=2823-3`)).toMatchObject([
      { valueQuantity: { value: 4.2 } },
    ]);
    await kept.send('A03', '0301', { 3: 'EAST' }, allergy);
    expect((await kept.periods()).at(-1)).toEqual([east, '2026-01-15', '2026-03-01']);
    for (const id of [retired, survivor]) await site.admin.must('POST', `/v2/resident/${id}/erase`, { reason: 'Test' });
  });

  it('gives the new number to a resident who is known only by the old one', async () => {
    const [kept, gone] = [stay(), stay()];
    await gone.send('A01', '0120', { 3: 'EAST' });
    const id = await gone.resident();
    await merge(kept, gone);
    expect([await kept.resident(), await gone.resident()]).toEqual([id, id]);
    await accepted(adt('A08', pid(gone.mrn, { 5: 'Unknown^Test' })));
    expect((await site.admin.read(`/v2/resident/${id}`)).lastname).toBe('Resident');
  });

  it('moves the national identifier', async () => {
    const [kept, gone, nni] = [stay(), stay(), unique('N')];
    const both = ({ mrn }) => ({ 3: `${mrn}^^^HOME^MR~${nni}^^^urn:rai-api:nni^NI` });
    await accepted(adt('A28', pid(kept.mrn)));
    await accepted(adt('A28', pid('', both(gone))));
    const id = await kept.resident();
    await merge(kept, gone, both(kept));
    expect([(await site.admin.read(`/v2/resident/${id}`)).nni, await gone.resident()]).toEqual([nni, id]);
  });
});

(ENGINE === 'postgres' ? it : it.skip)('takes the results of many residents at once without a deadlock', async () => {
  await times(16, () => accepted(typicalOru(unique('M'), unique('F'))));
  const [{ deadlocks }] = await site.database.query(
    'SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()',
  );
  expect(Number(deadlocks)).toBe(0);
});
