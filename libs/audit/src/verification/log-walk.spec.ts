import { newId } from '#database';
import { RequestContext } from '#platform';
import { factsOfSystemWork } from '../writing/event-facts.js';
import { AuditKeys } from '../chain/audit-keys.js';
import { Inspection } from './inspection.js';
import { LogWalk, startAfter } from './log-walk.js';
import { nextSeal } from '../chain/seal.service.js';
import { eventContent } from '../chain/signed-content.js';

const keys = new AuditKeys(['k'.repeat(32)]);

/** 45 seals of 20 events, but for the last ten events, which are in none. The hundredth is gone. */
function damagedLog() {
  const all = Array.from({ length: 910 }, () => {
    const event = { id: newId(), occurred_at: 1, ...factsOfSystemWork(new RequestContext('r', []), null) };
    return { ...event, ...keys.sign(eventContent(event)) };
  });
  const seals = [];
  for (let start = 0; start < 900; start += 20) {
    const groups = all.slice(start, start + 20).map(({ id }) => ({ event_ids: id }));
    seals.push(nextSeal(seals.at(-1) ?? null, groups, keys));
  }
  const events = all.toSpliced(99, 1);
  const among = (ids) => events.filter(({ id }) => ids.includes(id));
  const chain = {
    eventsAfter: async (after = '', limit) => ({ events: events.filter(({ id }) => id > after).slice(0, limit) }),
    eventsWithResidents: async (ids) => ({ events: among(ids) }),
    existing: async (ids) => among(ids).map(({ id }) => id),
    pendingAfter: async () => [],
    sealsAfter: async (position = 0, take) => seals.slice(position, position + take),
  };
  return { chain, removed: all[99].id };
}

it('finds the same, from whichever stored step it is resumed', async () => {
  const { chain, removed } = damagedLog();
  async function walk(progress, before, onStep = () => undefined) {
    const inspection = new Inspection(keys);
    const findings = () => [...new Set([...before, ...inspection.findings])];
    await new LogWalk(chain, inspection, progress, async () => onStep(JSON.stringify(progress), findings())).run(null);
    return { findings: findings(), events: progress.events, seals: progress.seals };
  }
  const steps = [];
  const whole = await walk(startAfter(null), [], (...step) => steps.push(step));
  expect(whole).toEqual({
    findings: [expect.stringMatching(`${removed} .* removed`), expect.stringMatching(/^10 event.* in no seal/)],
    events: 899,
    seals: 45,
  });
  expect(steps.length).toBeGreaterThan(6);
  for (const [stored, findings] of steps) expect(await walk(JSON.parse(stored), findings)).toEqual(whole);
});
