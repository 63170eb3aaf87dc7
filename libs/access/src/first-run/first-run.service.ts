import { Injectable } from '@nestjs/common';
import { created, revised } from '#database';
import { hashPassword, hashRandomSecret, randomSecret, Settings, SetupError } from '#platform';
import { PLAIN_CLIENT } from '../client/client.entity.js';
import { ClientRepository } from '../client/client.repository.js';
import { CONSOLE_CLIENT, CONSOLE_ID } from '../client/console-client.js';
import { EVERYTHING, PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import { ADMINISTRATOR, BUILT_IN_ROLES } from '../role/built-in-roles.js';
import { RoleRepository } from '../role/role.repository.js';
import { UserRepository } from '../user/user.repository.js';

/** The credentials that were generated, and so must be shown once. */
export interface FirstCredentials {
  adminPassword?: string;
  bootstrapSecret?: string;
}

/** Creates the built-in roles, the console's client and, in an empty database, the first user and client. */
@Injectable()
export class FirstRunService {
  constructor(
    private readonly users: UserRepository,
    private readonly roles: RoleRepository,
    private readonly assignments: AssignmentRepository,
    private readonly clients: ClientRepository,
    private readonly privileges: PrivilegeService,
    private readonly settings: Settings,
  ) {}

  /** Call this in a transaction. Returns undefined unless the database was empty. */
  async prepare(): Promise<FirstCredentials | undefined> {
    await this.assignments.lockStaff();
    await this.updateBuiltInRoles();
    await this.enrolConsole();
    if (await this.users.anyEverExisted()) return undefined;
    return { adminPassword: await this.createAdmin(), bootstrapSecret: await this.createBootstrapClient() };
  }

  private async updateBuiltInRoles(): Promise<void> {
    for (const [id, privileges] of BUILT_IN_ROLES) {
      const unknown = this.privileges.expand(privileges).filter((name) => !this.privileges.all.includes(name));
      if (unknown.length > 0)
        throw new SetupError(`@GrantsTo gives the role ${id} scopes that no route has: ${unknown.join(', ')}.`);
      const stored = await this.roles.find(id);
      const current = stored && revised(stored, { privileges });
      if (!current) await this.roles.insert({ ...created({ name: id, privileges }), id });
      else if (current !== stored) await this.roles.update(current);
    }
  }

  private async enrolConsole(): Promise<void> {
    if (await this.clients.find(CONSOLE_ID)) return;
    const details = { ...CONSOLE_CLIENT, secret_hash: hashRandomSecret(randomSecret()) };
    await this.clients.insert({ ...created(details), id: CONSOLE_ID });
  }

  private async createAdmin(): Promise<string | undefined> {
    const password = this.settings.adminPassword ?? randomSecret();
    const details = { username: 'admin', firstname: null, lastname: null, email: null, active: true, created_by: null };
    const admin = created({ ...details, identity_provider: null, password_hash: await hashPassword(password) });
    await this.users.insert(admin);
    await this.assignments.insert(created({ user_id: admin.id, role_id: ADMINISTRATOR, organization_id: null }));
    return this.settings.adminPassword ? undefined : password;
  }

  private async createBootstrapClient(): Promise<string | undefined> {
    const chosen = this.settings.bootstrapSecret;
    const secret = chosen ?? randomSecret();
    const secret_hash = chosen ? await hashPassword(secret) : hashRandomSecret(secret);
    const grant_types = ['client_credentials', 'password', 'refresh_token'];
    const details = { ...PLAIN_CLIENT, name: 'bootstrap', grant_types, scope: [EVERYTHING], secret_hash };
    await this.clients.insert({ ...created(details), id: 'bootstrap' });
    return chosen ? undefined : secret;
  }
}
