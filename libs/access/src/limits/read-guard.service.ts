import { Injectable } from '@nestjs/common';
import { type RequestContext, Log, Settings, TooMany } from '#platform';
import { ReadCountService } from './read-count.service.js';

@Injectable()
export class ReadGuardService {
  constructor(
    private readonly counts: ReadCountService,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Counts the residents that a request has read, and refuses it if the caller is over the allowance. */
  async admit({ caller, audit, requestId }: RequestContext): Promise<void> {
    if (this.settings.rateLimit === 0 || !caller?.budget || audit.readIds.size === 0) return;
    const { readKey, readAllowance } = caller.budget;
    const allowance = readAllowance ?? this.settings.readAllowance;
    const { residents, millisecondsLeft } = await this.counts.add(readKey, [...audit.readIds], allowance);
    if (residents <= allowance) return;

    audit.alert = 'mass_read';
    audit.deny(`over ${allowance} residents in an hour`);
    this.log.warn('mass read blocked', { request_id: requestId, client_id: caller.clientId });
    throw new TooMany(
      `More than ${allowance} different residents were read in an hour, so reading them is blocked. ` +
        "An administrator can lift the block, or raise the client's read_allowance.",
      Math.max(1, Math.ceil(millisecondsLeft / 1000)),
    );
  }
}
