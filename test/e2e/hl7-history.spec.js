import { at, expectInAnyOrder } from '../support/any-order.js';
import { asClient } from '../support/api.js';
import { accepted, east, fhir, post, SCOPE, site, stay, west } from '../support/feed.js';
import { adt, message, msh, pid, pv1 } from '../support/hl7.js';

const EAST = { 3: 'EAST' };
const WEST = { 3: 'WEST', 6: 'EAST' };
const OPEN = () => [[east, '2026-02-01', null]];

async function admitted() {
  const one = stay();
  await one.send('A01', '0201', EAST);
  return one;
}

async function otherSender(client) {
  const wards = [
    { code: 'EAST', organization_id: east },
    { code: 'WEST', organization_id: west },
  ];
  const body = { name: client.name, client_id: client.id, wards, all_patients: true, time_zone: 'Europe/Helsinki' };
  await site.admin.must('POST', '/v2/hl7-sender', body);
}

describe('an event', () => {
  it.each([
    ['A02', WEST],
    ['A21', EAST],
  ])('such as %s is refused if its day is in the future', async (event, fields) => {
    const one = await admitted();
    const { code, reason } = await post(adt(event, `EVN|${event}|209903011000`, pid(one.mrn), pv1('V1', fields)));
    expect([code, reason]).toEqual(['AE', expect.stringContaining('future')]);
  });

  it('takes its day from MSH-7 if EVN has no real one', async () => {
    const one = await admitted();
    await accepted(adt('A21', 'EVN|A21|202602301000', pid(one.mrn), pv1('V1', EAST)));
    expect((await one.cases())[0].leaves).toEqual([{ start_date: '2026-03-01', end_date: null }]);
  });

  it('that has a day and no time in EVN-2 is placed within that day by MSH-7', () =>
    expectInAnyOrder(
      [
        at('020110', 'ADT^A01', pv1('V1', EAST)),
        at('021010', 'ADT^A02', pv1('V1', WEST)),
        (mrn) => message(msh('ADT^A12', { 7: '202602101100' }), 'EVN|A12|20260210', pid(mrn), pv1('V1', EAST)),
      ],
      (_, one) => one.periods(),
      OPEN(),
    ));

  it('without PV1-45 leaves the day of a discharge that is known', async () => {
    const one = await admitted();
    await one.send('A03', '0301', { ...EAST, 45: '20260227' });
    await one.send('A03', '0302', EAST);
    expect(await one.periods()).toEqual([[east, '2026-02-01', '2026-02-27']]);
  });
});

describe('a late event', () => {
  it('does not bring back a repeated discharge that a person has taken back', async () => {
    const one = await admitted();
    for (const day of ['0301', '0302']) await one.send('A03', day, { ...EAST, 45: '20260301' });
    await site.admin.must('PUT', `/v2/case/${(await one.cases())[0].id}`, { end_date: null });
    await one.send('A08', '0210', EAST);
    expect(await one.periods()).toEqual(OPEN());
  });

  it("does not let an old A12 cancel a person's transfer", async () => {
    const one = await admitted();
    await one.send('A02', '0210', WEST);
    await one.send('A12', '0211', EAST);
    const { id: organization_id } = await site.make.organization();
    const [{ id }] = await one.cases();
    await site.admin.must('POST', `/v2/case/${id}/transfer`, { organization_id, date: '2026-02-20' });
    const before = await one.periods();
    await one.send('A08', '0205', EAST);
    expect(await one.periods()).toEqual(before);
  });

  it('loses no transfer of a visit whose Encounter was deleted', async () => {
    const one = await admitted();
    await one.send('A02', '0210', WEST);
    await one.send('A03', '0301', { 3: 'WEST' });
    const before = await one.periods();
    const [id] = await fhir.ids(`Encounter?patient=${await one.resident()}`);
    await site.admin.must('DELETE', `/fhir/Encounter/${id}`);
    await one.send('A21', '0205', EAST);
    expect(await one.periods()).toEqual(before);
  });

  it("does not undo another sender's newer one", async () => {
    const client = await site.make.client(SCOPE);
    await otherSender(client);
    const other = await asClient(site.url, client);
    const one = await admitted();
    await one.send('A03', '0301', EAST);
    await one.send('A13', '0302', EAST);
    expect((await post(one.text('A03', '0301', EAST), other)).code).toBe('AA');
    expect(await one.periods()).toEqual(OPEN());
    await post(one.text('A03', '0310', EAST), other);
    await one.send('A13', '0303', EAST);
    expect(await one.periods()).toEqual([[east, '2026-02-01', '2026-03-10']]);
  });

  it('does not undo a newer one from before events were kept', async () => {
    const one = stay();
    await post(one.text('A03', '0301', { ...EAST, 44: '20260201' }), await site.make.scoped(SCOPE));
    const resident_id = await one.resident();
    const periods = { start_date: '2026-02-01', end_date: '2026-03-01' };
    const { id } = await site.make.case({ resident_id, organization_id: east, ...periods });
    const [encounter] = await fhir.all(`Encounter?patient=${resident_id}`);
    const linked = { ...encounter, episodeOfCare: [{ reference: `EpisodeOfCare/${id}` }] };
    await site.admin.must('PUT', `/fhir/Encounter/${encounter.id}`, linked);
    await one.send('A08', '0305', EAST);
    await one.send('A13', '0220', EAST);
    expect(await one.periods()).toEqual([[east, '2026-02-01', '2026-03-01']]);
  });

  it('leaves an active care plan in the last case', async () => {
    const one = await admitted();
    await one.send('A02', '0320', { 3: 'EAST', 6: 'WEST' });
    const { id: assessment_id } = await site.make.completed({ case_id: (await one.cases())[0].id });
    const goals = [{ flag: 'cognition', description: 'Remembers more', target: { scale: 'bims', value: 10 } }];
    const plan = await site.admin.must('POST', '/v2/care-plan', { assessment_id, goals });
    await one.send('A02', '0310', WEST);
    const last = (await one.cases()).at(-1);
    expect((await site.admin.read(`/v2/care-plan/${plan.id}`)).case_id).toBe(last.id);
  });
});

describe('an assessed stay that A11 has closed', () => {
  async function cancelled(...moves) {
    const one = await admitted();
    for (const day of moves) await one.send('A02', day, WEST);
    await site.make.completed({ case_id: (await one.cases()).at(-1).id, reference_date: '2026-02-05' });
    await one.send('A11', '0206', EAST);
    return one;
  }

  it.each(['V1', 'V2'])('goes on when the admission is sent anew as %s', async (visit) => {
    const one = await cancelled();
    await stay(one.mrn, visit).send('A01', '0207', { ...EAST, 44: '20260201' });
    expect(await one.periods()).toEqual(OPEN());
    const due = await site.admin.allPages(`/v2/organization/${east}/due-cases?within_days=90`);
    expect(due.map(({ resident_id }) => resident_id)).toContain(await one.resident());
  });

  it('is one case, without its transfers', async () => {
    const one = await cancelled('0203');
    expect(await one.cases()).toMatchObject([
      { organization_id: east, end_date: '2026-02-05', end_reason: 'discharged' },
    ]);
  });
});

it('offers a transfer to a ward in which the sender may not write, until an A12 cancels it', async () => {
  const one = await admitted();
  await otherSender({ id: 'bootstrap', name: 'Ward system' });
  const role = await site.make.role([
    'hl7:write',
    ...['record', 'case', 'resident'].flatMap((one) => [`${one}:read`, `${one}:write`]),
  ]);
  const limited = await site.make.signedIn([role.id, east]);
  const offerAfter = async (...parts) => {
    const { code, reason } = await post(one.text(...parts), limited);
    expect(code === 'AA' || reason).toBe(true);
    return (await one.cases()).map(({ transfer_offer }) => transfer_offer?.organization_id);
  };
  expect(await offerAfter('A02', '0210', WEST)).toEqual([west]);
  expect(await offerAfter('A12', '0211', EAST)).toEqual([undefined]);

  // A discharge ends the sender's reach before the message has been stored whole.
  const late = stay();
  for (const text of [late.text('A03', '0210', EAST), late.text('A01', '0201', EAST)])
    expect((await post(text, limited)).code).toBe('AA');
  const [encounter] = await fhir.all(`Encounter?patient=${await late.resident()}`);
  expect([await late.periods(), encounter.episodeOfCare.length]).toEqual([[[east, '2026-02-01', '2026-02-10']], 1]);
});

it('gives the same cases when the messages come at once', async () => {
  const one = await admitted();
  await Promise.all([
    one.send('A21', '0203', EAST),
    one.send('A22', '0205', EAST),
    one.send('A02', '0210', WEST),
    one.send('A12', '0211', EAST),
    one.send('A02', '0220', WEST),
    one.send('A03', '0301', { 3: 'WEST' }),
  ]);
  expect((await one.cases()).map(({ end_date, leaves }) => [end_date, ...leaves.map(Object.values)])).toEqual([
    ['2026-02-20', ['2026-02-03', '2026-02-05']],
    ['2026-03-01'],
  ]);
});

it('keeps a stay open after a death that was taken back, in any order', () =>
  expectInAnyOrder(
    [
      at('020110', 'ADT^A01', pv1('V1', EAST)),
      at('030110', 'ADT^A03', pv1('V1', { ...EAST, 36: '20' })),
      at('030210', 'ADT^A13', { 30: 'N' }, pv1('V1', EAST)),
    ],
    (_, one) => one.periods(),
    OPEN(),
  ));
