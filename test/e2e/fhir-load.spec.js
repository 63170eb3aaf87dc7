import fc from 'fast-check';
import { useDeployment } from '../support/deployment.js';
import { concept, entry, fhirOf, observation, patient, put, resourcesIn, statusesIn } from '../support/fhir.js';

const site = useDeployment();
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

describe('pages of large resources', () => {
  // Two fit in a page of 16 MiB, and three do not.
  const data = 'A'.repeat(6_000_000);
  const subject = { reference: 'Patient/filed' };
  const scan = (id, more) => ({
    ...{ resourceType: 'Media', id, status: 'completed', subject },
    ...{ content: { contentType: 'image/png', data }, ...more },
  });
  const report = (id) => observation({ id: `of-${id}`, subject, derivedFrom: [{ reference: `Media/${id}` }] });
  const pagesOf = async (path) =>
    (await fhir.pages(path)).map((page) =>
      resourcesIn(page)
        .map(({ id }) => id)
        .join(' '),
    );

  beforeAll(async () => {
    await fhir.store(patient({ id: 'filed' }));
    for (const id of ['a', 'b', 'c']) await fhir.store(scan(id));
    for (const id of ['a', 'b', 'c']) await fhir.store(report(id));
  });

  it.each([
    ['Media?patient=filed', ['a b', 'c']],
    ['Media?patient=filed&_sort=-_id', ['c b', 'a']],
    ['Media/_history', ['c b', 'a']],
    ['Patient/filed/$everything', ['filed a b', 'c of-a of-b of-c']],
    ['Observation?patient=filed&_include=Observation:derived-from', ['of-a a', 'of-b of-c b c']],
    ['Patient?_id=filed&_revinclude=Media:subject', ['filed a b c']],
  ])('%s ends a page by bytes, and skips nothing', async (path, pages) => {
    expect(await pagesOf(path)).toEqual(pages);
  });

  it('gives each version in a history its own content', async () => {
    await fhir.store(scan('a', { status: 'stopped' }));
    const versions = await fhir.all('Media/a/_history');
    expect(versions.map(({ status, content }) => [status, content.data === data])).toEqual([
      ['stopped', true],
      ['completed', true],
    ]);
  });

  it("stops a Bundle's reads once they have given 64 MB", async () => {
    const { body } = await fhir.batch(Array(14).fill(entry('GET', 'Media/b')));
    expect(statusesIn(body)).toEqual([...Array(12).fill(200), 413, 413]);
    expect(body.entry[11].resource.content.data === data).toBe(true);
  });
});

it("judges each version in a limited caller's history by its own content", async () => {
  const role = await site.make.role(['record:read']);
  const nurse = fhirOf(await site.make.signedIn([role.id, (await site.make.organization()).id]));
  await fhir.store({ resourceType: 'Device', id: 'pump', patient: { display: 'Test Person' } });
  await fhir.store({ resourceType: 'Device', id: 'pump', status: 'active' });
  expect((await nurse.all('Device/pump/_history')).map(({ meta }) => meta.versionId)).toEqual(['2']);
});

it('finds by any mix of chains and _has what following the references finds', async () => {
  const COUNT = 12;
  const numbers = Array.from({ length: COUNT }, (_, index) => index);
  const node = fc.record({ code: fc.constantFrom('p', 'q', 'r'), members: fc.subarray(numbers, { maxLength: 2 }) });
  const nodes = fc.sample(node, { seed: 1, numRuns: COUNT });
  await fhir.store(patient({ id: 'linked' }));
  const { status } = await fhir.transaction(
    nodes.map(({ code, members }, index) =>
      put(
        observation({
          ...{ id: `n${index}`, subject: { reference: 'Patient/linked' }, code: concept(code, 'urn:test') },
          hasMember:
            members.length > 0 ? members.map((member) => ({ reference: `Observation/n${member}` })) : undefined,
        }),
      ),
    ),
  );
  expect(status).toBe(200);

  const HOPS = {
    'has-member:Observation.': (from) => nodes[from].members,
    '_has:Observation:has-member:': (from) => numbers.filter((other) => nodes[other].members.includes(from)),
  };
  const meets = (index, [hop, ...rest], code) =>
    hop ? HOPS[hop](index).some((next) => meets(next, rest, code)) : nodes[index].code === code;
  const hops = fc.array(fc.constantFrom(...Object.keys(HOPS)), { minLength: 1, maxLength: 3 });
  const criteria = fc.array(fc.tuple(hops, fc.constantFrom('p', 'q', 'r')), { minLength: 1, maxLength: 2 });
  const sizes = new Set();
  await fc.assert(
    fc.asyncProperty(
      criteria,
      fc.constantFrom('', '&patient=linked', '&patient=linked&_sort=code'),
      async (all, more) => {
        const query = all.map(([path, code]) => `${path.join('')}code=${code}`).join('&');
        const expected = numbers.filter((index) => all.every(([path, code]) => meets(index, path, code)));
        sizes.add(expected.length);
        expect((await fhir.ids(`Observation?${query}${more}`)).sort()).toEqual(
          expected.map((index) => `n${index}`).sort(),
        );
      },
    ),
    { seed: 1, numRuns: 40 },
  );
  expect(sizes.size).toBeGreaterThan(3);
});
