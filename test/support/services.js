import { HttpAdapterHost } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { CareModule } from '#care';
import { Database, DatabaseModule, migrate, newId, openDatabase } from '#database';
import { HttpModule } from '#http';
import { JobsModule } from '#jobs';
import { Caller, DomainError, Log, PlatformModule, readSettings, RequestContext } from '#platform';
import { createDatabase } from './database.js';
import { serviceFactories } from './service-factories.js';

/** Some providers add hooks to the HTTP server, and these tests have none. */
const NO_SERVER = { getInstance: () => ({ addHook: () => undefined, originChecks: [] }) };

/** A caller who has these scopes, or else all, in the subtrees of these organizations, or else everywhere. */
export function callerWith({ scopes, organizations = 'everywhere' }) {
  return new Caller(null, null, (scope) => (!scopes || scopes.includes(scope) ? organizations : []));
}

/**
 * Builds the care modules, and any others given, on a new database for the tests of one file. The database is SQLite,
 * unless TEST_DATABASE_URL names a server. No guard and no DTO check runs: those are for end-to-end tests.
 */
export function useServices({ imports = [], env = {} } = {}) {
  let storage, database, app;

  beforeAll(async () => {
    storage = await createDatabase();
    const settings = readSettings({ ...storage.env, RAI_LOG_LEVEL: 'error', ...env });
    database = await openDatabase(settings);
    await migrate(database);
    const foundation = [PlatformModule.forRoot(settings, new Log(settings)), DatabaseModule.forRoot(database)];
    const modules = [...foundation, HttpModule, JobsModule, CareModule, ...imports];
    app = await Test.createTestingModule({ imports: modules }).compile();
    app.get(HttpAdapterHost).httpAdapter = NO_SERVER;
    await app.init();
  });

  afterAll(async () => {
    await app?.close();
    await database?.close();
    await storage?.drop();
  });

  const site = {
    get: (token) => app.get(token),
    query: (sql) => storage.query(sql),

    /** Runs `work` as one call, with no transaction. The caller's organization limits for `scope` apply to its queries. */
    call(work, caller = Caller.system, scope = 'resident:read') {
      return Object.assign(new RequestContext(newId(), [scope]), { caller }).run(work);
    },

    /** A service whose every method runs as a call of its own, in a transaction, as a route would run it. */
    service(token, caller, scope) {
      const run = (method, args) => app.get(Database).transaction(async () => app.get(token)[method](...args));
      return new Proxy(
        {},
        {
          get:
            (_, method) =>
            (...args) =>
              site.call(() => run(method, args), caller, scope),
        },
      );
    },
  };
  return Object.assign(site, { make: serviceFactories(site) });
}

/** Gives `done`, or the category of the domain error with which the call was refused. */
export const outcomeOf = (call) =>
  call.then(
    () => 'done',
    (error) => (error instanceof DomainError ? error.category : Promise.reject(error)),
  );

export const outcomesOf = async (calls) => (await Promise.all(calls.map(outcomeOf))).sort();

/** The fields that a refusal names. It fails the test unless the call is refused in that category. */
export async function refusedFields(call, category = 'invalid') {
  await expect(call).rejects.toMatchObject({ category });
  return call.catch(({ details }) => details.errors.map(({ field }) => field).sort());
}
