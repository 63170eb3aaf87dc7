import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById, type PageRequest } from '#database';
import { Sender } from './sender.entity.js';

@Injectable()
export class SenderRepository {
  private readonly senders = this.database.repository(Sender);

  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('hl7 senders');
  }

  find(id: string): Promise<Sender | null> {
    return this.senders.findOneBy({ id });
  }

  ofClient(client_id: string): Promise<Sender | null> {
    return this.senders.findOneBy({ client_id });
  }

  /** Leaves out the senders' wards, which may be many. */
  all(): Promise<Pick<Sender, 'id' | 'client_id' | 'addresses'>[]> {
    return this.senders.find({ select: { id: true, client_id: true, addresses: true } });
  }

  page(request: PageRequest): Promise<Page<Sender>> {
    return pageById(this.senders.createQueryBuilder('listed'), request);
  }

  async insert(sender: Sender): Promise<void> {
    await this.senders.insert(sender);
  }

  update(sender: Sender): Promise<void> {
    return this.senders.replace(sender);
  }
}
