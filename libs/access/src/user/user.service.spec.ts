import { unique } from '../../../../test/support/factories.js';
import { outcomeOf, useServices } from '../../../../test/support/services.js';
import { UserModule } from './user.module.js';
import { UserService } from './user.service.js';

const site = useServices({ imports: [UserModule] });
const users = site.service(UserService);

it('gives a username to one user, also under concurrent creates, until that user is deleted', async () => {
  const username = unique('same');
  const creates = Array.from({ length: 6 }, (_, n) =>
    users.create({ username: n % 2 ? username : username.toUpperCase() }),
  );
  const outcomes = await Promise.all(creates.map(outcomeOf));
  expect(outcomes.toSorted()).toEqual([...Array(5).fill('conflict'), 'done']);
  const other = await users.create({ username: unique('other') });
  expect(await outcomeOf(users.update(other.id, { username }))).toBe('conflict');
  await users.remove((await Promise.any(creates)).id);
  expect(await users.update(other.id, { username })).toMatchObject({ username });
});

it('still names a deleted user, as the audit log does, but finds no account for them', async () => {
  const name = { username: unique('left'), firstname: 'Aino', lastname: 'Testi' };
  const { id } = await users.create({ ...name, password: 'a long passphrase' });
  expect(await users.accountOf(name.username.toUpperCase())).toEqual({ id, active: true, identity_provider: null });
  await users.remove(id);
  expect(await users.namesOf([id])).toEqual([{ id, ...name }]);
  expect(await users.accountOf(name.username)).toBeNull();
});
