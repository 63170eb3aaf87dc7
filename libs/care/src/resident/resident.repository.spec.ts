import { ResidentRepository } from './resident.repository.js';

/** @param owners The row's resident at each read; null once it is gone. */
async function stepsWhen(...owners) {
  const steps = [];
  const residents = new ResidentRepository({
    repository: () => undefined,
    lock: async (names) => steps.push(...names),
  });
  const row = await residents.underLock(async () => {
    steps.push('read');
    const resident_id = owners.shift();
    return resident_id && { resident_id };
  });
  return [...steps, row];
}

describe("a row under its resident's lock", () => {
  it('is read again once the lock is taken', async () => {
    expect(await stepsWhen('a', 'a')).toEqual(['read', 'resident:a', 'read', { resident_id: 'a' }]);
    expect(await stepsWhen('a', null)).toEqual(['read', 'resident:a', 'read', null]);
  });

  it("takes the survivor's lock if a merge moved it during the wait", async () => {
    const steps = await stepsWhen('a', 'b', 'b');
    expect(steps).toEqual(['read', 'resident:a', 'read', 'resident:b', 'read', { resident_id: 'b' }]);
  });
});
