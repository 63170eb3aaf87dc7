import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type { Log } from '#platform';
import type { JobKind } from './job-kind.js';
import type { Job } from './job.entity.js';

/** A BullMQ queue for each kind of job. A message holds only an id, and losing one only leaves its job to the sweep. */
export class Queues {
  private readonly connection: Redis;
  private readonly prefix: string;
  private readonly queues = new Map<string, Queue>();
  private readonly workers: Worker[] = [];

  constructor(
    { url, prefix }: { url: string; prefix: string },
    private readonly kinds: JobKind[],
    private readonly log: Log,
  ) {
    // `SharedRedis` reports an outage.
    this.connection = new Redis(url, { maxRetriesPerRequest: null }).on('error', ignore);
    this.prefix = `${prefix}queue`;
    for (const { name } of kinds)
      this.queues.set(name, new Queue(name, { connection: this.connection, prefix: this.prefix }).on('error', ignore));
  }

  async add({ id, kind }: Job): Promise<void> {
    if (this.connection.status !== 'ready') return;
    await this.queues.get(kind)?.add(kind, { id }, { removeOnComplete: true, removeOnFail: true }).catch(ignore);
  }

  consume(run: (job: Pick<Job, 'id' | 'kind'>) => Promise<void>): void {
    for (const { name: kind, slots: concurrency } of this.kinds) {
      const take = ({ data: { id } }: { data: { id: string } }): Promise<void> => {
        this.log.info('job dispatched', { job_id: id, kind });
        return run({ id, kind });
      };
      const worker = new Worker(kind, take, { connection: this.connection, prefix: this.prefix, concurrency });
      this.workers.push(worker.on('error', ignore));
    }
  }

  /** Closing does not wait for Redis if that is down. */
  async close(): Promise<void> {
    const closing = Promise.allSettled([
      ...this.workers.map((one) => one.close(true)),
      ...[...this.queues.values()].map((one) => one.close()),
    ]);
    if (this.connection.status === 'ready') await closing;
    this.connection.disconnect();
  }
}

function ignore(): undefined {
  return undefined;
}
