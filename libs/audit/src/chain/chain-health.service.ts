import { Injectable } from '@nestjs/common';
import { StoredTimes } from '#database';
import { Health, Metrics, secondsSince } from '#platform';
import { FaultLogService, HEALTH_COMPONENT } from '../check/fault-log.service.js';
import { timeOfId } from '../event/event-time.js';
import { AuditKeys } from './audit-keys.js';
import { ChainRepository } from './chain.repository.js';

const LATE_SECONDS = 60;

/** Reports the log's open faults, how far sealing lags behind the events, and the time of the last request. */
@Injectable()
export class ChainHealthService {
  constructor(
    chain: ChainRepository,
    keys: AuditKeys,
    faults: FaultLogService,
    metrics: Metrics,
    health: Health,
    times: StoredTimes,
  ) {
    const lag = async (): Promise<number> => {
      const [oldest] = await chain.pendingAfter('', 1);
      return secondsSince(oldest && timeOfId(oldest.id));
    };
    metrics.gauge({ name: 'rai_audit_lag_seconds', help: 'Age of the oldest audit event not yet sealed.' }, lag);
    metrics.gauge(
      { name: 'rai_audit_open_faults', help: 'Faults of the audit log that nobody has acknowledged.' },
      () => Promise.resolve(faults.openCount),
    );
    health.watch(HEALTH_COMPONENT, async () => {
      if (faults.openCount > 0 || keys.isGivenUp) return 'unhealthy';
      return keys.awaited.length === 0 && (await lag()) <= LATE_SECONDS ? 'healthy' : 'degraded';
    });
    // A caller may poll from the time of any response that it was given.
    times.follows('SELECT occurred_at AS latest FROM audit_event WHERE id = (SELECT MAX(id) FROM audit_event)');
  }
}
