import type { Database } from '#database';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { UserRepository } from '../user/user.repository.js';

// These checks are for commands that must not start the application, which would set up an empty database.

export function hasHadFirstRun(database: Database): Promise<boolean> {
  return new UserRepository(database).anyEverExisted();
}

/** Whether some administrator is active and has a password. */
export async function hasAdministrator(database: Database): Promise<boolean> {
  return (await new AssignmentRepository(database).someAdministrators()).length > 0;
}
