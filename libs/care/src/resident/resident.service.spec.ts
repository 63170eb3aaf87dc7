import { ids, times } from '../../../../test/support/api.js';
import { unique } from '../../../../test/support/factories.js';
import { outcomeOf, refusedFields, useServices } from '../../../../test/support/services.js';
import { ResidentService } from './resident.service.js';

const site = useServices();
const residents = site.service(ResidentService);

describe('a number', () => {
  it('goes to exactly one of many concurrent creates', async () => {
    const nni = unique('N');
    const creates = Array.from({ length: 12 }, () => site.make.resident({ nni }));
    const outcomes = await Promise.all(creates.map(outcomeOf));
    expect(outcomes.toSorted()).toEqual([...Array(11).fill('conflict'), 'done']);
    expect(await refusedFields(creates[outcomes.indexOf('conflict')], 'conflict')).toEqual(['nni']);
  });

  it('of another resident is refused on update, until that resident is deleted', async () => {
    const taken = { nni: unique('N'), identifiers: [{ system: 'https://ehr.example.org/mrn', value: unique('MRN-') }] };
    const holder = await site.make.resident(taken);
    const other = await site.make.resident();
    expect(await outcomeOf(residents.update(other.id, { nni: taken.nni }))).toBe('conflict');
    expect(await outcomeOf(residents.update(other.id, { identifiers: taken.identifiers }))).toBe('conflict');
    await residents.remove(holder.id);
    expect(await residents.update(other.id, taken)).toMatchObject(taken);
  });
});

describe('with Finnish checks on', () => {
  const finnish = useServices({ env: { RAI_NNI_SYSTEM: 'urn:oid:1.2.246.21' } });

  it('only warns of a birth date and gender that disagree with the code', async () => {
    const { id, warnings } = await finnish.make.resident({ nni: '020202-0202', gender: 1, birth_date: '1949-05-01' });
    expect(warnings.map(({ field }) => field)).toEqual(['birth_date', 'gender']);
    const agreeing = await finnish.service(ResidentService).update(id, { birth_date: '1902-02-02', gender: 2 });
    expect(agreeing.warnings).toEqual([]);
  });

  it('refuses a bad check character', async () => {
    await expect(finnish.make.resident({ nni: '131052-308U' })).rejects.toHaveProperty('details.errors', [
      { field: 'nni', message: expect.stringContaining('check character') },
    ]);
  });

  it('tells apart codes that differ only in the century marker, but not in letter case', async () => {
    const outcomes = [];
    for (const nni of ['010594Y9032', '010594-9032', '010594y9032'])
      outcomes.push(await outcomeOf(finnish.make.resident({ nni })));
    expect(outcomes).toEqual(['done', 'done', 'conflict']);
  });
});

it('keeps concurrent changes to different fields', async () => {
  const { id } = await site.make.resident();
  const changes = [
    { firstname: 'A' },
    { lastname: 'B' },
    { gender: 1 },
    { deceased: true },
    { birth_date: '1950-05-05' },
  ];
  await Promise.all(changes.map((change) => residents.update(id, change)));
  expect(await residents.get(id)).toMatchObject(Object.assign({}, ...changes));
});

describe('searching', () => {
  async function found(criteria, cursor?: string) {
    const { items, next } = await residents.search(criteria, { limit: 15, cursor });
    return next ? [...ids(items), ...(await found(criteria, next))] : ids(items);
  }

  it('finds the start of any word of a name, whatever the case and accents', async () => {
    const { id } = await site.make.resident({ firstname: 'Åsa Søster', lastname: 'Mäkitesti-Öhtest' });
    for (const lastname of ['makitesti', 'MÄKITES', 'Ma\u0308kitesti', 'ohtest', 'mäkitesti öh', 'Makitesti-Ohtest'])
      expect(await found({ lastname })).toEqual([id]);
    expect(await found({ firstname: 'SOST', lastname: 'maki' })).toEqual([id]);
    for (const lastname of ['akitesti', 'asa', '%', 'm_kitesti', '[m]aki'])
      expect(await found({ lastname })).toEqual([]);
  });

  it('finds a very common start of a name as exactly as a rare one', async () => {
    // Forty words each, so that forty residents pass the 1,500 matches from which a term counts as common.
    const lastname = Array.from({ length: 40 }, (_, word) => `Zq${word}`).join(' ');
    const made = ids(await times(40, () => site.make.resident({ lastname }))).sort();
    await site.make.resident({ firstname: 'Zq', lastname: 'Zr' });
    expect(await found({ lastname: 'zq' })).toEqual(made);
  });
});
