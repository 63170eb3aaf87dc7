import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Id, Operation } from '#http';
import { Invalid, auditContext } from '#platform';
import { ClientRepository } from '../client/client.repository.js';
import { everywhere, PrivilegeService } from '../privilege/privilege.service.js';
import { budgetOf } from './budget.js';
import { ReadCountService } from './read-count.service.js';

export class BlockedCallerDto {
  @Id({ description: "As in the alert's audit event.", example: 'bootstrap' }) client_id!: string;
  @Id({ optional: true, nullable: true }) user_id?: string | null;
}

@ApiTags('client')
@Controller('v2')
export class ReadGuardController {
  constructor(
    private readonly counts: ReadCountService,
    private readonly clients: ClientRepository,
    private readonly privileges: PrivilegeService,
  ) {}

  @Post('read-guard/reset')
  @Operation({ summary: 'Lift a block of the mass-read guard', scope: 'client:write', audit: 'update' })
  async reset(@Body() { client_id, user_id = null }: BlockedCallerDto): Promise<void> {
    await this.privileges.require('Lifting a block', everywhere('client:write'));
    const client = await this.clients.find(client_id);
    if (!client) throw Invalid.field('client_id', 'names no client');
    auditContext().resourceId = client_id;
    auditContext().detail = `lifted the read block${user_id ? ` of user ${user_id}` : ''}`;
    await this.counts.clear(budgetOf(client, user_id).readKey);
  }
}
