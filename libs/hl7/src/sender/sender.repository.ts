import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { Sender } from './sender.entity.js';

@Injectable()
export class SenderRepository {
  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('hl7 senders');
  }

  find(id: string): Promise<Sender | null> {
    return this.database.findUnique(Sender, { id });
  }

  ofClient(client_id: string): Promise<Sender | null> {
    return this.database.findUnique(Sender, { client_id });
  }

  /** Without their wards, which may be many. */
  all(): Promise<Pick<Sender, 'id' | 'client_id' | 'addresses'>[]> {
    return this.database.run((manager) =>
      manager.find(Sender, { select: { id: true, client_id: true, addresses: true } }),
    );
  }

  page(request: PageRequest): Promise<Page<Sender>> {
    return this.database.run((manager) => pageById(manager.createQueryBuilder(Sender, 'listed'), request));
  }

  insert(sender: Sender): Promise<void> {
    return this.database.insert(Sender, [sender]);
  }

  update(sender: Sender): Promise<void> {
    return this.database.update(Sender, sender);
  }
}
