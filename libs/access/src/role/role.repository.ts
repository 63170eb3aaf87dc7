import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { foldedKey } from '#text';
import { Role } from './role.entity.js';

@Injectable()
export class RoleRepository {
  private readonly roles = this.database.repository(Role);

  constructor(private readonly database: Database) {}

  find(id: string): Promise<Role | null> {
    return this.roles.findOneBy({ id });
  }

  findByName(name: string): Promise<Role | null> {
    return this.roles.findOneBy({ name_key: foldedKey(name) });
  }

  list(page: PageRequest): Promise<Page<Role>> {
    return pageById(this.roles.createQueryBuilder('listed'), page);
  }

  async insert(role: Role): Promise<void> {
    await this.roles.insert(withKey(role));
  }

  update(role: Role): Promise<void> {
    return this.roles.replace(withKey(role));
  }
}

function withKey(role: Role): Role {
  return { ...role, name_key: foldedKey(role.name) };
}
