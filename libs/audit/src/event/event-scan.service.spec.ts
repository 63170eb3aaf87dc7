import { EventScanService } from './event-scan.service.js';
import { idPrefixAt } from './event-time.js';

// Newest first, three to a millisecond. Two users take turns, and the reader's only delete is the oldest event.
const log = Array.from({ length: 240_000 }, (_, age) => ({
  id: `${idPrefixAt(1e12 - Math.floor(age / 3))}-${2 - (age % 3)}`,
  user_id: age % 2 ? 'reader' : 'deleter',
  action: age % 2 && age !== 239_999 ? 'read' : 'delete',
  alert: age % 50_000 === 1 ? 'emergency' : null,
}));

const indexes = {};

function entries({ lead, from, before }, value) {
  const index = (indexes[value] ??= log.filter((event) => event[lead] === value));
  const placeOf = (id) => {
    let low = 0;
    let high = index.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = index[middle].id >= id ? [middle + 1, high] : [low, middle];
    }
    return low;
  };
  return index.slice(placeOf(before), placeOf(from));
}

function scanner() {
  const examined = [];
  const repository = {
    selection: async (criteria) => ({ criteria }),
    idAtDepth: async (span, value, depth) => entries(span, value)[depth]?.id,
    async newestIn(span, { criteria }, limit) {
      const candidates = entries(span, criteria[span.lead]);
      const wanted = Object.entries(criteria);
      examined.push(candidates.length);
      return candidates.filter((event) => wanted.every(([key, value]) => event[key] === value)).slice(0, limit);
    },
  };
  return { scan: new EventScanService(repository), examined };
}

it('walks the sparsest index', async () => {
  const { scan, examined } = scanner();
  const { items, next } = await scan.newestFirst({ user_id: 'reader', alert: 'emergency' }, { limit: 50 });
  expect([items.length, next, examined]).toEqual([5, undefined, [5]]);
});

it('ends a page early when two dense filters seldom meet, and finds the match on the next', async () => {
  const { scan, examined } = scanner();
  const criteria = { user_id: 'reader', action: 'delete' };
  const first = await scan.newestFirst(criteria, { limit: 1 });
  const second = await scan.newestFirst(criteria, { limit: 1, cursor: first.next });
  expect([first.items, second.items, second.next]).toEqual([[], [log.at(-1)], undefined]);
  expect(Math.max(...examined)).toBeLessThan(2510);
});
