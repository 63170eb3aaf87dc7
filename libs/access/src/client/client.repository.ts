import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { Client } from './client.entity.js';

@Injectable()
export class ClientRepository {
  constructor(private readonly database: Database) {}

  find(id: string): Promise<Client | null> {
    return this.database.findUnique(Client, { id });
  }

  async findLocked(id: string): Promise<Client | null> {
    await this.database.lock(`client:${id}`);
    return this.find(id);
  }

  list(page: PageRequest): Promise<Page<Client>> {
    return this.database.run((manager) => pageById(manager.createQueryBuilder(Client, 'client'), page));
  }

  /** The active ones that send a browser to sign in. */
  async signingIn(): Promise<Client[]> {
    const active = await this.database.run((manager) =>
      manager.find(Client, {
        select: { id: true, grant_types: true, redirect_uris: true, token_endpoint_auth_method: true },
        where: { active: true },
      }),
    );
    return active.filter(({ grant_types }) => grant_types.includes('authorization_code'));
  }

  /** Deleted ones too, as the audit log names them. */
  async namesOf(ids: string[]): Promise<Map<string | null, string>> {
    return new Map((await this.database.findAmong(Client, 'id', ids)).map(({ id, name }) => [id, name]));
  }

  insert(client: Client): Promise<void> {
    return this.database.insert(Client, [client]);
  }

  update(client: Client): Promise<void> {
    return this.database.update(Client, client);
  }
}
