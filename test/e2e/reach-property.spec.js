import fc from 'fast-check';
import { apiOf, asUser, times } from '../support/api.js';
import { authorized } from '../support/browser.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, entry, fhirOf, observation, to } from '../support/fhir.js';

const site = useDeployment();
const PARENTS = [undefined, 0, 0, 1, undefined];
/** Where each resident has an open case. */
const STAYS = [[0], [1], [2], [3], [4], [2, 4], []];
/** Where each had a case that has ended. It gives that ward the name, and nothing of the later cases. */
const FORMER = [[4], [2], [3], [], [1], [3], []];
const THINGS = ['resident', 'case', 'assessment', 'care-plan', 'record'];
const PRIVILEGES = [...THINGS, 'organization', 'audit'].map((thing) => `${thing}:read`);
const places = [];
const residents = [];
let app;

beforeAll(async () => {
  const fhir = fhirOf(site.admin);
  app = await site.make.app(`${PRIVILEGES.join(' ')} emergency-access:write patient/*.* user/*.*`);
  for (const parent of PARENTS) places.push((await site.make.organization({ parent_id: places[parent] })).id);
  for (const [index, stays] of STAYS.entries()) {
    // Each thing's text is found only in that resident's data of that kind.
    const mark = Object.fromEntries(THINGS.map((thing) => [thing, unique('mark')]));
    const { id } = await site.make.resident({ lastname: mark.resident });
    const made = { id, mark, case: 'none', assessment: 'none', plan: 'none' };
    for (const place of FORMER[index]) {
      const dates = { start_date: '1990-01-01', end_date: '1991-01-01' };
      await site.make.case({ resident_id: id, organization_id: places[place], ...dates });
    }
    for (const place of stays) {
      const start_date = `${2001 + index}-01-01`;
      made.case = (await site.make.case({ resident_id: id, organization_id: places[place], start_date })).id;
      mark.case = start_date;
      made.assessment = (
        await site.make.corrected(await site.make.completed({ case_id: made.case }), { reason: mark.assessment })
      ).id;
      made.plan = (
        await site.admin.must('POST', '/v2/care-plan', {
          assessment_id: made.assessment,
          goals: [{ flag: 'mood', description: mark['care-plan'] }],
        })
      ).id;
    }
    // Each refers to the one before, so that includes and chains cross between residents.
    const links = residents.at(-1) && { hasMember: [to(residents.at(-1).note)] };
    const fields = {
      subject: { reference: `Patient/${id}` },
      category: [concept(index % 2 ? 'laboratory' : 'exam')],
      valueString: mark.record,
      ...links,
    };
    made.note = await fhir.store({ ...(await fhir.create(observation(fields))), status: 'amended' });
    residents.push(made);
  }
});

const QUERIES = [
  () => [
    '/v2/residents',
    '/fhir/Patient?_revinclude=Observation:subject',
    '/fhir/_history?_count=1000',
    '/fhir/Goal',
    '/v2/audit-events?limit=1000',
  ],
  ({ id }) =>
    ['', '/lastname', '/cases', '/cases/assessment', '/care-plans', '/scales', '/export', '/access-report'].map(
      (tail) => `/v2/resident/${id}${tail}`,
    ),
  (one) => [
    `/v2/case/${one.case}`,
    `/v2/assessment/${one.assessment}`,
    `/v2/care-plan/${one.plan}`,
    `/fhir/QuestionnaireResponse/${one.assessment}`,
  ],
  ({ id }) => ['', '/_history', '/$everything', '/Observation'].map((tail) => `/fhir/Patient/${id}${tail}`),
  ({ note }) => ['', '/_history', '/_history/1'].map((tail) => `/fhir/Observation/${note.id}${tail}`),
  ({ note }) =>
    [
      '_include=*&_include:iterate=Observation:has-member&_include:iterate=Observation:subject',
      '_revinclude:iterate=Observation:has-member',
    ].map((tail) => `/fhir/Observation?_id=${note.id}&${tail}`),
  ({ id, mark }) => [
    `/fhir/Observation?has-member.subject=Patient/${id}`,
    `/fhir/Patient?_has:Observation:subject:value-string=${mark.record}&_count=9`,
    `/fhir/Observation/$lastn?patient=${id}`,
  ],
  () => [
    '/fhir/Observation?status=amended&_sort=-_lastUpdated',
    '/fhir/EpisodeOfCare?_include=*',
    '/fhir/CarePlan?_include=*',
    '/fhir/Organization?_revinclude=EpisodeOfCare:organization',
  ],
  () => places.map((id) => `/v2/organization/${id}/due-cases`),
];

const isUnder = (place, root) => place !== undefined && (place === root || isUnder(PARENTS[place], root));

const callers = fc.record({
  roles: fc.array(
    fc.record({
      privileges: fc.subarray(PRIVILEGES, { minLength: 3 }),
      root: fc.option(fc.nat(PARENTS.length - 1), { freq: 6 }),
    }),
    { minLength: 1, maxLength: 3 },
  ),
  v2: fc.subarray(PRIVILEGES, { minLength: 1 }),
  smart: fc.subarray(
    [
      'patient/*.rs',
      'user/*.read',
      'user/Patient.rs',
      'patient/Observation.read',
      'user/Observation.rs?category=laboratory',
    ],
    { maxLength: 2 },
  ),
  picked: fc.nat(),
  emergency: fc.option(fc.nat(STAYS.length - 1), { freq: 2 }),
  targets: fc.array(fc.nat(STAYS.length - 1), { minLength: 2, maxLength: 2 }),
});

it("shows nothing of a resident outside the caller's reach, whatever the roles, scopes and query", async () => {
  const seen = { shown: 0, withheld: 0 };
  const holds = fc.asyncProperty(callers, async ({ roles, v2, smart, picked, emergency, targets }) => {
    const held = await Promise.all(
      roles.map(async ({ privileges, root }) => [(await site.make.role(privileges)).id, places[root]]),
    );
    const user = await site.make.user(...held, (await site.make.role(['emergency-access:write'])).id);
    if (emergency !== null)
      await (
        await asUser(site.url, user)
      ).must('POST', '/v2/emergency-access', { resident_id: residents[emergency].id, reason: 'Test' });

    // The rule as docs/access.md states it.
    const reaches = (thing, index) =>
      roles.some(
        ({ privileges, root }) =>
          privileges.includes(`${thing}:read`) &&
          (root === null ||
            (index === emergency && thing !== 'audit') ||
            STAYS[index].some((place) => isUnder(place, root))),
      );
    const keepsName = (index) =>
      roles.some(
        ({ privileges, root }) =>
          privileges.includes('resident:read') && FORMER[index].some((place) => isUnder(place, root)),
      );
    const choices = [...STAYS.keys()].filter((index) => reaches('resident', index));
    const patient = smart.some((scope) => scope.startsWith('patient/')) ? choices[picked % choices.length] : undefined;
    const scopes = smart.filter((scope) => patient !== undefined || !scope.startsWith('patient/'));
    const overFhir = (thing, index) =>
      scopes.some(
        (scope) =>
          (!scope.startsWith('patient/') || index === patient) &&
          (scope.includes('*') || scope.includes({ resident: 'Patient', record: 'Observation' }[thing])) &&
          (!scope.includes('category') || index % 2 === 1),
      );
    const { access_token } = await authorized(site.url, app, user, {
      scope: [...v2, ...scopes].join(' '),
      resident: residents[patient]?.id,
    });
    const api = apiOf(site.url, access_token);

    const paths = [...new Set(targets.flatMap((index) => QUERIES.flatMap((query) => query(residents[index]))))];
    const answers = await times(paths.length, async (n) => [paths[n], await api.get(paths[n])]);
    const entries = paths.filter((path) => path.startsWith('/fhir')).map((path) => entry('GET', path.slice(6)));
    answers.push(['/fhir', await fhirOf(api).batch(entries)]);
    for (const [path, { status, body }] of answers) {
      expect([path, status < 500]).toEqual([path, true]);
      // A self link repeats the query.
      const text = JSON.stringify(body).replace(/"url":"[^"]*"/g, '');
      for (const [index, { id, mark }] of residents.entries()) {
        for (const thing of THINGS) {
          const isAllowed =
            (reaches(thing, index) || (thing === 'resident' && keepsName(index))) &&
            (path.startsWith('/fhir') ? overFhir(thing, index) : v2.includes(`${thing}:read`));
          if (text.includes(mark[thing]))
            expect({ path, thing, index, isAllowed }).toEqual({ path, thing, index, isAllowed: true });
          seen[text.includes(mark[thing]) ? 'shown' : 'withheld']++;
        }
        const needed = path.includes('audit-events') ? 'audit' : path.includes('due-cases') && 'case';
        if (needed && text.includes(id))
          expect({ path, index, reached: reaches(needed, index) }).toEqual({ path, index, reached: true });
      }
    }
  });
  await fc.assert(holds, { seed: 5, numRuns: 25, endOnFailure: true });
  // Or a server that refused everything would pass.
  expect(seen.shown).toBeGreaterThan(500);
}, 120_000);
