import { asClient } from '../support/api.js';
import { unique } from '../support/factories.js';
import { accepted, east, fhir, post, SCOPE, site, stay, west } from '../support/feed.js';
import { adt, message, msh, obr, obx, oru, pid, pv1 } from '../support/hl7.js';

const residentOf = async (one) => site.admin.read(`/v2/resident/${await one.resident()}`);
const dueOf = async (one) => {
  const id = await one.resident();
  const due = await Promise.all(
    [east, west].map((ward) => site.admin.allPages(`/v2/organization/${ward}/due-cases?limit=1000`)),
  );
  return due.flat().flatMap(({ resident_id, due_date }) => (resident_id === id ? due_date : []));
};

/** Admitted on 1 February and assessed on the 5th, so next due on 8 May. */
async function assessed() {
  const one = stay();
  await one.send('A01', '0201', { 3: 'EAST', 44: '20260201' });
  await site.make.completed({ case_id: (await one.cases())[0].id, reference_date: '2026-02-05' });
  return one;
}

describe('a time in hospital', () => {
  it('is a leave by A21 and A22, in either order, which A52 and A53 take back', async () => {
    const [one, late] = [await assessed(), await assessed()];
    const leaves = async (who) => (await who.cases())[0].leaves.map(Object.values);
    for (const [event, day] of [
      ['A21', '0310'],
      ['A21', '0310'],
      ['A22', '0313'],
      ['A22', '0313'],
    ])
      await one.send(event, day, { 3: 'EAST' });
    for (const [event, day] of [
      ['A22', '0313'],
      ['A21', '0310'],
    ])
      await late.send(event, day, { 3: 'EAST' });
    expect([await leaves(one), await leaves(late), await dueOf(one)]).toEqual([
      [['2026-03-10', '2026-03-13']],
      [['2026-03-10', '2026-03-13']],
      ['2026-05-08'],
    ]);
    await one.send('A53', '0314', { 3: 'EAST' });
    expect(await leaves(one)).toEqual([['2026-03-10', null]]);
    await one.send('A52', '0315', { 3: 'EAST' });
    expect(await leaves(one)).toEqual([]);
  });

  it('is divided between the cases when its A21 and A22 come after a transfer', async () => {
    const leaves = async (who) => (await who.cases()).map((one) => one.leaves.map(Object.values));
    const one = await assessed();
    const [{ id }] = await one.cases();
    await site.admin.must('POST', `/v2/case/${id}/transfer`, { organization_id: west, date: '2026-03-20' });
    await one.send('A21', '0310', { 3: 'EAST' });
    expect(await leaves(one)).toEqual([[['2026-03-10', '2026-03-20']], [['2026-03-20', null]]]);
    await one.send('A22', '0313', { 3: 'EAST' });
    expect(await leaves(one)).toEqual([[['2026-03-10', '2026-03-13']], []]);
  });

  it.each([
    ['to hospital, for three days', '02', '0313', '2026-05-08'],
    ['with no word of where to', '', '0313', '2026-05-08'],
    ['to hospital, for over 30 days', '02', '0410', '2026-04-23'],
    ['home', '01', '0313', '2026-03-26'],
  ])('after a discharge %s gives the right due date', async (_, disposition, back, due) => {
    const one = await assessed();
    await one.send('A03', '0310', { 3: 'EAST', 36: disposition });
    await stay(one.mrn, 'V2').send('A01', back, { 3: 'WEST' });
    expect(await dueOf(one)).toEqual([due]);
  });
});

describe('a case that two visits name', () => {
  it('follows the visit under which the resident came back', async () => {
    const one = await assessed();
    const back = stay(one.mrn, 'V2');
    await one.send('A21', '0310', { 3: 'EAST' });
    await back.send('A01', '0313', { 3: 'EAST' });
    await one.send('A03', '0314', { 3: 'EAST', 45: '20260310' });
    await back.send('A02', '0320', { 3: 'WEST' });
    await back.send('A03', '0401', { 3: 'WEST' });
    expect([await one.periods(), (await one.cases())[0].leaves]).toEqual([
      [
        [east, '2026-02-01', '2026-03-20'],
        [west, '2026-03-20', '2026-04-01'],
      ],
      [{ start_date: '2026-03-10', end_date: '2026-03-13' }],
    ]);
  });

  it('follows either after a merge, and takes a death under the retired number', async () => {
    const [kept, gone] = [await assessed(), stay(undefined, 'V2')];
    await gone.send('A01', '0203', { 3: 'EAST' });
    await accepted(adt('A40', pid(kept.mrn), `MRG|${gone.mrn}^^^HOME^MR`));
    await kept.send('A03', '0310', { 3: 'EAST' });
    expect(await kept.periods()).toEqual([[east, '2026-02-01', '2026-03-10']]);
    await accepted(adt('A08', pid(gone.mrn, { 29: '20260315' })));
    expect((await residentOf(kept)).deceased_date).toBe('2026-03-15');
  });
});

it("takes a discharge to hospital despite next month's draft, which the return takes over", async () => {
  const one = await assessed();
  const draft = await site.make.assessment({ case_id: (await one.cases())[0].id, reference_date: '2026-04-10' });
  await one.send('A03', '0310', { 3: 'EAST', 36: '02' });
  await stay(one.mrn, 'V2').send('A01', '0313', { 3: 'EAST' });
  expect((await site.admin.read(`/v2/assessment/${draft.id}`)).case_id).toBe((await one.cases())[1].id);
});

describe('a move to another ward', () => {
  const MOVED = () => [
    [east, '2026-02-01', '2026-03-10'],
    [west, '2026-03-10', null],
  ];

  it('by an admission is a transfer, is said, and is undone by A11', async () => {
    const one = await assessed();
    const visit = stay(one.mrn, 'V2');
    expect((await visit.send('A01', '0310', { 3: 'WEST' })).reason).toContain('was transferred to WEST');
    await one.send('A03', '0310', { 3: 'EAST' });
    expect([await one.periods(), await dueOf(one)]).toEqual([MOVED(), ['2026-05-08']]);
    await visit.send('A11', '0311', { 3: 'WEST' });
    expect(await one.periods()).toEqual([[east, '2026-02-01', null]]);
  });

  it('that was made here is neither repeated nor undone by the feed, whose discharge ends the new case', async () => {
    const one = await assessed();
    await site.admin.must('POST', `/v2/case/${(await one.cases())[0].id}/transfer`, {
      organization_id: west,
      date: '2026-03-10',
    });
    await one.send('A08', '0311', { 3: 'EAST' });
    await one.send('A02', '0312', { 3: 'WEST', 6: 'EAST' });
    expect(await one.periods()).toEqual(MOVED());
    await one.send('A03', '0401', { 3: 'WEST' });
    expect((await one.periods())[1]).toEqual([west, '2026-03-10', '2026-04-01']);
  });

  it.each(['0203', '0310'])('keeps its history when an update on %s comes just before the A02', async (day) => {
    const one = stay();
    await one.send('A01', '0201', { 3: 'EAST' });
    expect((await one.send('A08', day, { 3: 'WEST' })).reason).toContain('WEST');
    await one.send('A02', day, { 3: 'WEST', 6: 'EAST' });
    const date = `2026-${day.slice(0, 2)}-${day.slice(2)}`;
    expect(await one.periods()).toEqual([
      [east, '2026-02-01', date],
      [west, date, null],
    ]);
  });

  it('that comes after later events in the new ward is made on its own day', async () => {
    const one = await assessed();
    await one.send('A21', '0320', { 3: 'WEST' });
    await one.send('A02', '0310', { 3: 'WEST' });
    expect(await one.periods()).toEqual(MOVED());
  });

  it('that comes after its own A12 changes nothing', async () => {
    const one = await assessed();
    await one.send('A12', '0320', { 3: 'EAST' });
    const before = await one.cases();
    await one.send('A02', '0310', { 3: 'WEST' });
    expect(await one.cases()).toEqual(before);
  });

  it('that comes late takes along the assessments of its days', async () => {
    const one = await assessed();
    await one.send('A02', '0320', { 3: 'EAST', 6: 'WEST' });
    const [{ id }] = await one.cases();
    const made = [];
    for (const day of ['15', '25'])
      made.push(await site.make.completed({ case_id: id, reference_date: `2026-03-${day}` }));
    await one.send('A02', '0310', { 3: 'WEST', 6: 'EAST' });
    const read = await Promise.all(made.map((assessment) => site.admin.read(`/v2/assessment/${assessment.id}`)));
    expect([id, ...read.map(({ case_id }) => case_id)]).toEqual((await one.cases()).map((stay) => stay.id));
  });

  it('goes with the admission that A11 cancels', async () => {
    const one = stay();
    for (const [event, day, ward] of [
      ['A01', '0201', 'EAST'],
      ['A02', '0201', 'WEST'],
      ['A02', '0205', 'EAST'],
      ['A11', '0206', 'EAST'],
    ])
      await one.send(event, day, { 3: ward });
    expect(await one.periods()).toEqual([]);
  });

  it('is said if it leaves a case open in an organization that the sender does not know', async () => {
    const one = stay();
    await accepted(adt('A28', pid(one.mrn)));
    const { id } = await site.make.case({ resident_id: await one.resident() });
    expect((await one.send('A01', '0201', { 3: 'EAST' })).reason).toContain(`open case ${id}`);
  });
});

it.each([
  ['PID-29', { 29: '202603092350', 30: 'Y' }, {}, '2026-03-09'],
  ['PID-30', { 30: 'Y' }, {}, '2026-03-10'],
  ['PV1-36', { 30: 'N' }, { 36: '20' }, '2026-03-10'],
])(
  "takes a death from %s of an A03 despite next month's draft, until PID-30 takes it back",
  async (_, person, visit, died) => {
    const one = await assessed();
    await site.make.assessment({ case_id: (await one.cases())[0].id, reference_date: '2026-04-10' });
    const event = (type, day, fields, more) =>
      adt(type, `EVN|${type}|2026${day}1000`, pid(one.mrn, fields), pv1('V1', { 3: 'EAST', ...more }));
    await accepted(event('A03', '0310', person, visit));
    expect([await residentOf(one), await one.cases(), await dueOf(one)]).toMatchObject([
      { deceased_date: died },
      [{ end_date: died, end_reason: 'deceased' }],
      [],
    ]);
    for (const text of [event('A13', '0311'), stay(one.mrn, 'V2').text('A01', '0320', { 3: 'EAST' })])
      expect(await post(text)).toMatchObject({ code: 'AE', reason: expect.stringContaining('died') });
    await accepted(event('A13', '0312', { 30: 'N' }));
    expect([(await residentOf(one)).deceased, await one.periods()]).toEqual([false, [[east, '2026-02-01', null]]]);
  },
);

describe('a sender with wards, by default', () => {
  let hospital, sender;
  beforeAll(async () => {
    const client = await site.make.client(SCOPE);
    sender = await site.admin.must('POST', '/v2/hl7-sender', {
      name: 'Hospital',
      client_id: client.id,
      wards: [{ code: 'A', organization_id: east }],
    });
    hospital = await asClient(site.url, client);
  });
  const setUp = (fields) => site.admin.must('PUT', sender._links.self.href, fields);
  const kept = async ({ controlId }) => {
    const listed = (await site.admin.allPages(`/v2/hl7-messages?client_id=${sender.client_id}`)).find(
      ({ control_id }) => control_id === controlId,
    );
    return site.admin.read(listed._links.self.href);
  };
  const stranger = (mrn) => pid(mrn, { 5: `${unique('Stranger')}^Test` });
  const admission = (mrn, location, header) =>
    message(msh('ADT^A01', header), stranger(mrn), pv1('V1', { 3: location }));

  it('stores no test message, until it is set up for them', async () => {
    const one = stay();
    const ack = await post(admission(one.mrn, 'A', { 11: 'T' }), hospital);
    expect([ack.code, ack.text, await one.resident()]).toEqual([
      'AR',
      expect.stringContaining('202^Unsupported processing id'),
      undefined,
    ]);
    await setUp({ accepts_tests: true });
    expect((await site.admin.must('POST', (await kept(ack))._links.replay.href)).status).toBe('accepted');
    await setUp({ accepts_tests: false });
  });

  it("acknowledges another ward's patient and keeps nothing of them, and takes the same message once they are ours", async () => {
    const one = stay();
    const person = stranger(one.mrn);
    const result = oru(person, obr('F1'), obx('NM', '4.1'));
    for (const text of [adt('A01', person, pv1('V1', { 3: 'ICU' })), adt('A28', person), result]) {
      const ack = await post(text, hospital);
      const { status, content } = await kept(ack);
      expect([ack.code, ack.reason, status, content, await one.resident()]).toEqual([
        'AA',
        expect.stringContaining('not stored'),
        'skipped',
        undefined,
        undefined,
      ]);
    }
    for (const text of [adt('A01', person, pv1('V2', { 3: 'A' })), result]) await post(text, hospital);
    expect(await fhir.ids(`Observation?patient=${await one.resident()}`)).toHaveLength(1);
  });

  it('stores only the resident of a message about two', async () => {
    const [ours, theirs] = [await assessed(), stay()];
    const ack = await post(
      oru([stranger(theirs.mrn), pid(ours.mrn)].flatMap((person) => [person, obr('F1'), obx('NM', '4.1')])),
      hospital,
    );
    expect([ack.reason, await theirs.resident()]).toEqual([expect.stringContaining('1 of its 2 patients'), undefined]);
    expect(await fhir.ids(`Observation?patient=${await ours.resident()}&code=2823-3`)).toHaveLength(1);
  });

  it('keeps for a replay the result of someone who looks like a resident', async () => {
    const [lastname, mrn] = [unique('Alike'), unique('M')];
    const { id } = await site.make.resident({ lastname, birth_date: '1938-04-02' });
    const ack = await post(oru(pid(mrn, { 5: `${lastname}^Test` }), obr('F1'), obx('NM', '4.1')), hospital);
    const { reason, _links } = await kept(ack);
    expect([ack.code, ack.text.includes(id), reason]).toEqual(['AA', false, expect.stringContaining(id)]);
    await site.admin.must('PUT', `/v2/resident/${id}`, {
      identifiers: [{ system: 'urn:rai-api:authority:HOME', value: mrn }],
    });
    await site.admin.must('POST', _links.replay.href);
    expect(await fhir.ids(`Observation?patient=${id}`)).toHaveLength(1);
  });

  it("opens no case for another site's ward of the same code", async () => {
    const admitted = async (location, header) => {
      const one = stay();
      const ack = await post(admission(one.mrn, location, header), hospital);
      return (await one.resident()) ? (await one.cases())[0].organization_id : (await kept(ack)).reason;
    };
    expect([await admitted('A^1^1^home'), await admitted('A^1^1^OTHER')]).toEqual([
      east,
      expect.stringContaining('give it its facility'),
    ]);
    await setUp({
      wards: [
        { code: 'A', facility: 'HOME', organization_id: east },
        { code: 'A', facility: '1.2.3', organization_id: west },
      ],
    });
    const places = [['A'], ['A^^^NORTH&1.2.3&ISO'], ['A^^^OTHER'], ['A', { 4: 'OTHER' }]];
    expect(await Promise.all(places.map((place) => admitted(...place)))).toEqual([
      east,
      west,
      ...Array(2).fill(expect.stringContaining('not stored')),
    ]);
  });
});

it('keeps the text of an accepted message for 30 days, by resident, until an erasure', async () => {
  const one = stay();
  const text = one.text('A01', '0201', { 3: 'EAST' });
  await accepted(text);
  const id = await one.resident();
  const [listed, ...others] = await site.admin.read(`/v2/hl7-messages?resident_id=${id}`);
  const answer = await site.admin.get(listed._links.self.href);
  expect([others, answer.body.content, (await site.eventOf(answer)).resident_ids]).toEqual([[], text, [id]]);
  const [{ days }] = await site.database.query(
    `SELECT (expires_at - tried_at) / 86400000 AS days FROM hl7_message WHERE id = '${listed.id}'`,
  );
  expect(Number(days)).toBe(30);
  await site.admin.must('POST', `/v2/resident/${id}/erase`, { reason: 'Test' });
  await accepted(text);
  expect([(await site.admin.read(listed._links.self.href)).content, await one.resident()]).toEqual([
    undefined,
    undefined,
  ]);
});
