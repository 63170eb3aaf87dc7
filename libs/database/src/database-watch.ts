import { Injectable } from '@nestjs/common';
import { Health, Metrics, secondsSince } from '#platform';
import { Database } from './database.js';
import { HealthRepository } from './health.repository.js';
import { Outbox } from './outbox/outbox.repository.js';

/** Registers the database's health check, and the gauges of its pool and its outbox. */
@Injectable()
export class DatabaseWatch {
  constructor(metrics: Metrics, health: Health, repository: HealthRepository, database: Database, outbox: Outbox) {
    health.watchDatabase(() => repository.ask().then(() => 'healthy'));
    metrics.gauge({ name: 'rai_database_pool_size', help: 'Connections allowed.' }, () => database.pool.size);
    metrics.gauge({ name: 'rai_database_pool_busy', help: 'Connections in use.' }, () => database.pool.busy);
    metrics.gauge(
      { name: 'rai_database_pool_waiting', help: 'Queries and transactions that wait for a connection.' },
      () => database.pool.waiting,
    );
    metrics.gauge({ name: 'rai_outbox_lag_seconds', help: 'Age of the oldest event not yet relayed.' }, async () =>
      secondsSince((await outbox.oldest(1))[0]?.notices.at),
    );
  }
}
