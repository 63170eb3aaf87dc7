import { Batcher } from './batcher.js';

const { jest } = import.meta;

async function gather(items) {
  const groups = [];
  async function double(numbers) {
    groups.push(numbers.length);
    const fault = numbers.find((number) => typeof number === 'string');
    if (fault) throw new Error(fault);
    return numbers.map((number) => number * 2);
  }
  const batcher = new Batcher(double, ({ message }) => message === 'outage');
  const results = await Promise.all(items.map((item) => batcher.add(item).catch(({ message }) => message)));
  return { results, groups };
}

it.each([
  ['does the work of one turn at once', [1, 2, 3], [2, 4, 6], [3]],
  ['fails only the item that is at fault', [1, 'bad', 3], [2, 'bad', 6], [3, 1, 1, 1]],
  ['repeats nothing after an outage, as it may have been done', [1, 'outage'], ['outage', 'outage'], [2]],
  ['splits a long list', Array(150).fill(1), Array(150).fill(2), [100, 50]],
])('%s', async (_, items, results, groups) => {
  expect(await gather(items)).toEqual({ results, groups });
});

describe('while a group is under way', () => {
  let batcher, groups, finish;
  beforeEach(async () => {
    jest.useFakeTimers();
    groups = [];
    const work = (items) => new Promise((resolve) => (groups.push(items), (finish = () => resolve(items))));
    batcher = new Batcher(work, () => false);
    for (const item of [1, 2, 3]) {
      void batcher.add(item);
      await jest.advanceTimersByTimeAsync(1);
    }
  });
  afterEach(() => jest.useRealTimers());

  it('gathers what comes for the next', async () => {
    expect(groups).toEqual([[1]]);
    finish();
    await jest.advanceTimersByTimeAsync(1);
    expect(groups).toEqual([[1], [2, 3]]);
  });

  it('starts the next all the same if that one is stuck', async () => {
    await jest.advanceTimersByTimeAsync(20);
    expect(groups).toEqual([[1], [2, 3]]);
  });
});
