import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { foldedKey } from '#text';
import { Role } from './role.entity.js';

@Injectable()
export class RoleRepository {
  constructor(private readonly database: Database) {}

  find(id: string): Promise<Role | null> {
    return this.database.findUnique(Role, { id });
  }

  findByName(name: string): Promise<Role | null> {
    return this.database.findUnique(Role, { name_key: foldedKey(name) });
  }

  list(page: PageRequest): Promise<Page<Role>> {
    return this.database.run((manager) => pageById(manager.createQueryBuilder(Role, 'listed'), page));
  }

  insert(role: Role): Promise<void> {
    return this.database.insert(Role, [withKey(role)]);
  }

  update(role: Role): Promise<void> {
    return this.database.update(Role, withKey(role));
  }
}

function withKey(role: Role): Role {
  return { ...role, name_key: foldedKey(role.name) };
}
