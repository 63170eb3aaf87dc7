import { assertLockOrder } from './lock-order.js';
import { locksFor } from './locks.js';

const taking =
  (held, name, mode = 'exclusive') =>
  () =>
    assertLockOrder(held, locksFor([name], mode));

it('refuses an exclusive lock after one of a later stage', () => {
  expect(taking(['references', 'resident:7'], 'organizations')).toThrow('organizations must be taken before resident');
  expect(taking(['tally:1'], 'alerts:a')).toThrow('alerts must be taken before tally');
});

it('allows the order, any order within a stage, a late shared lock, and a kind outside the order', () => {
  expect(taking(['references', 'organizations'], 'resident:a')).not.toThrow();
  expect(taking(['resident:7'], 'record:Observation/a')).not.toThrow();
  expect(taking(['resident:7'], 'organizations', 'shared')).not.toThrow();
  expect(taking(['tally:1'], 'hooks')).not.toThrow();
});
