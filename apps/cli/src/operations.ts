import type { Command } from 'commander';
import { lazy } from './lazy-action.js';

const PIPED = 'read the password from standard input; otherwise one is generated and printed';

function command(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).option('--sandbox', "use the sandbox's data");
}

/** The commands of docs/operations.md. */
export function addOperations(program: Command): void {
  command(program, 'doctor', 'check settings, connections, migrations, keys and certificates; change nothing').action(
    lazy(() => import('./commands/doctor.js'), 'doctor'),
  );
  command(program, 'backup <folder>', 'copy the embedded database and its keys to a new folder, while in use').action(
    lazy(() => import('./commands/backup.js'), 'backup'),
  );
  command(program, 'restore <folder>', 'check a backup and put it in the data folder')
    .option('--replace', 'set aside the data that is there')
    .action(lazy(() => import('./commands/restore.js'), 'restore'));
  addUser(program.command('user').description('recover staff accounts, with no token'));
  addClient(program.command('client').description('recover clients, with no token'));
}

function addUser(user: Command): void {
  const code = (): Promise<typeof import('./commands/user.js')> => import('./commands/user.js');
  command(user, 'list', 'list the users and their roles').action(lazy(code, 'list'));
  command(user, 'create <username>', 'create a user')
    .option('--administrator', 'give the administrator role')
    .option('--password-stdin', PIPED)
    .action(lazy(code, 'create'));
  command(user, 'reset-password <username>', "set a new password, and end the user's tokens and sign-in delay")
    .option('--password-stdin', PIPED)
    .option('--unlink', 'also detach the user from the identity provider')
    .action(lazy(code, 'resetPassword'));
  command(user, 'enable <username>', 'make a user active').action(lazy(code, 'enable'));
  command(user, 'unlock <username>', 'forget failed sign-ins').action(lazy(code, 'unlock'));
  command(user, 'make-administrator <username>', 'give the administrator role in every organization').action(
    lazy(code, 'makeAdministrator'),
  );
}

function addClient(client: Command): void {
  const code = (): Promise<typeof import('./commands/client.js')> => import('./commands/client.js');
  command(client, 'list', 'list the clients').action(lazy(code, 'list'));
  command(client, 'create <name>', 'enrol a client, and print its id and secret')
    .requiredOption('--scope <scopes>', 'with spaces between, or "all"')
    .option('--grant-types <types>', 'with commas between', 'client_credentials')
    .action(lazy(code, 'create'));
  command(client, 'reset-secret <id>', 'print a new secret; the old one ends at once').action(
    lazy(code, 'resetSecret'),
  );
  command(client, 'enable <id>', 'make a client active').action(lazy(code, 'enable'));
  command(client, 'unlock <id> <address>', 'forget its failed sign-ins from an IP address').action(
    lazy(code, 'unlock'),
  );
}
