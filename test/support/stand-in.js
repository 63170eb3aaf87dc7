import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { STAND_IN } from './database.js';
import { useDeployment } from './deployment.js';

/** The tests of the stand-in bring their own database, so a run on a database server would only repeat them. */
export const describeStandIn = process.env.TEST_DATABASE_URL ? describe.skip : describe;

export const TRACED = { ...STAND_IN, TEST_TSQL_TRACE: '1' };

/** A deployment on the stand-in for SQL Server, whose round trips are traced. Its timers for polling never fire. */
export function useStandIn(env) {
  const site = useDeployment({ ...TRACED, ...env });
  const path = (name) => join(site.database.dataDir, name);

  site.roundTrips = () =>
    readFileSync(path('round-trips.log'), 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));

  async function settled() {
    for (let before = -1; ; await sleep(200)) {
      const count = site.roundTrips().length;
      if (count === before) return count;
      before = count;
    }
  }

  /** Every round trip from the start of `work` until the server has fallen silent after it. */
  site.roundTripsOf = async (work) => {
    const start = await settled();
    await work();
    await settled();
    return site.roundTrips().slice(start);
  };

  /** test/tsql/stand-in.js and session.js show what a fault can be. */
  site.cause = (fault) => writeFileSync(path('fault.json'), JSON.stringify(fault));
  site.cure = () => rmSync(path('fault.json'), { force: true });
  afterEach(site.cure);
  return site;
}
