import type { Database } from '#database';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { UserRepository } from '../user/user.repository.js';

// These serve the commands that must not open the application, which would make a new site in an empty database.

export function hasHadFirstRun(database: Database): Promise<boolean> {
  return new UserRepository(database).anyEverExisted();
}

/** Whether some administrator is active and has a password. */
export async function hasAdministrator(database: Database): Promise<boolean> {
  return (await new AssignmentRepository(database).someAdministrators()).length > 0;
}
