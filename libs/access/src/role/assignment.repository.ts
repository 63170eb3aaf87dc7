import { Injectable } from '@nestjs/common';
import { chunks, Database } from '#database';
import { User } from '../user/user.entity.js';
import { ADMINISTRATOR } from './built-in-roles.js';
import { Assignment, type Role } from './role.entity.js';

export type HeldRole = Assignment & { role: Pick<Role, 'name' | 'privileges'> };

@Injectable()
export class AssignmentRepository {
  private readonly assignments = this.database.repository(Assignment);

  constructor(private readonly database: Database) {}

  /** Changes to users and roles take turns, as rules such as "one administrator remains" span many rows. */
  lockStaff(): Promise<void> {
    return this.database.lock('staff');
  }

  /** This is raw SQL, as TypeORM is slow to hydrate a join, and a page of users has a row for each of their roles. */
  async ofUsers(userIds: string[]): Promise<HeldRole[]> {
    const found: HeldRole[] = [];
    for (const part of chunks(userIds)) {
      const sql =
        'SELECT given.*, held.name, held.privileges FROM user_role given JOIN "role" held ON held.id = given.role_id ' +
        'WHERE given.user_id IN (:...part) AND given.deleted_at IS NULL AND held.deleted_at IS NULL ORDER BY given.id';
      const rows = await this.database.select({ sql, parameters: { part } }, Assignment);
      for (const { name, privileges, ...given } of rows as (Assignment & Record<'name' | 'privileges', string>)[])
        found.push({ ...given, role: { name, privileges: JSON.parse(privileges) as string[] } });
    }
    return found;
  }

  countBy(column: 'role_id' | 'organization_id', ids: string[]): Promise<Map<string, number>> {
    return this.assignments.countAmong(column, ids);
  }

  /** Up to two of the users who can sign in and administer everything: enough to tell whether one is the last. */
  async someAdministrators(): Promise<string[]> {
    const rows = await this.assignments
      .createQueryBuilder('assignment')
      .innerJoin(User, 'account', 'account.id = assignment.user_id')
      .where('assignment.role_id = :role AND assignment.organization_id IS NULL', { role: ADMINISTRATOR })
      .andWhere('account.active = :active AND account.password_hash IS NOT NULL', { active: true })
      .orderBy('assignment.id')
      .limit(2)
      .getMany();
    return rows.map(({ user_id }) => user_id);
  }

  async insert(assignment: Assignment): Promise<void> {
    await this.assignments.insert(assignment);
  }

  update(assignment: Assignment): Promise<void> {
    return this.assignments.replace(assignment);
  }
}
