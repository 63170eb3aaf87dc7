import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { Client } from './client.entity.js';

@Injectable()
export class ClientRepository {
  private readonly clients = this.database.repository(Client);

  constructor(private readonly database: Database) {}

  find(id: string): Promise<Client | null> {
    return this.clients.findOneBy({ id });
  }

  async findLocked(id: string): Promise<Client | null> {
    await this.database.lock(`client:${id}`);
    return this.find(id);
  }

  list(page: PageRequest): Promise<Page<Client>> {
    return pageById(this.clients.createQueryBuilder('client'), page);
  }

  /** Returns the active clients that use the authorization code grant. */
  async signingIn(): Promise<Client[]> {
    const active = await this.clients.find({
      select: { id: true, grant_types: true, redirect_uris: true, token_endpoint_auth_method: true },
      where: { active: true },
    });
    return active.filter(({ grant_types }) => grant_types.includes('authorization_code'));
  }

  /** Includes deleted clients, as the audit log names them. */
  async namesOf(ids: string[]): Promise<Map<string | null, string>> {
    return new Map((await this.clients.findAmong('id', ids)).map(({ id, name }) => [id, name]));
  }

  async insert(client: Client): Promise<void> {
    await this.clients.insert(client);
  }

  update(client: Client): Promise<void> {
    return this.clients.replace(client);
  }
}
