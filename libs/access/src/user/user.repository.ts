import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, startsWith } from '#database';
import { sha256 } from '#platform';
import { foldedKey } from '#text';
import type { UserQuery } from './user.dto.js';
import { type Identity, User } from './user.entity.js';

@Injectable()
export class UserRepository {
  private readonly users = this.database.repository(User);

  constructor(private readonly database: Database) {}

  find(id: string): Promise<User | null> {
    return this.users.findOneBy({ id });
  }

  findByUsername(username: string): Promise<User | null> {
    return this.users.findOneBy({ username_key: foldedKey(username) });
  }

  /** Includes a deleted user, who must not come back by signing in. */
  async findByIdentity(identity: Identity): Promise<User | undefined> {
    return (await this.users.findAmong('identity_key', [keyOf(identity)]))[0];
  }

  /** Includes deleted users, as the audit log names them. */
  findAll(ids: string[]): Promise<User[]> {
    return this.users.findAmong('id', ids);
  }

  async anyEverExisted(): Promise<boolean> {
    const users = await this.users.find({ withDeleted: true, order: { id: 'ASC' }, take: 1 });
    return users.length > 0;
  }

  search(criteria: UserQuery): Promise<Page<User>> {
    const query = this.users.createQueryBuilder('account');
    if (criteria.username) query.andWhere({ username_key: foldedKey(criteria.username) });
    for (const name of ['firstname', 'lastname'] as const) {
      const start = criteria[name];
      if (!start) continue;
      const { sql, parameters } = startsWith(`account.${name}_key`, name, foldedKey(start));
      query.andWhere(sql, parameters);
    }
    return pageById(query, criteria);
  }

  async insert(user: User): Promise<void> {
    await this.users.insert(withKeys(user));
  }

  update(user: User): Promise<void> {
    return this.users.replace(withKeys(user));
  }
}

const keyOf = ({ issuer, subject }: Identity): string => sha256(JSON.stringify([issuer, subject]));

function withKeys(user: User): User {
  return {
    ...user,
    identity_key: user.identity_provider && keyOf(user.identity_provider),
    username_key: foldedKey(user.username),
    firstname_key: foldedKey(user.firstname ?? ''),
    lastname_key: foldedKey(user.lastname ?? ''),
  };
}
