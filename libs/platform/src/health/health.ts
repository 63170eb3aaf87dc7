import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { VERSION } from '../config/version.js';

const TIMEOUT_MILLISECONDS = 3000;
/** The route is public, so results are cached rather than queried for every request. */
const FRESH_MILLISECONDS = 1000;

export const CONDITIONS = ['healthy', 'degraded', 'unhealthy'] as const;
export type Condition = (typeof CONDITIONS)[number];

export interface HealthReport {
  status: 'ok' | 'error';
  database: 'up' | 'down';
  version: string;
  components: Record<string, Condition>;
  uptime_seconds: number;
}

type Check = () => Promise<Condition>;

@Injectable()
export class Health {
  /** Set at shutdown, so that a load balancer sends no new requests. */
  isStopping = false;
  private readonly checks = new Map<string, Check>();
  private readonly recent = new LRUCache<string, Promise<Condition>>({ max: 100, ttl: FRESH_MILLISECONDS });
  private databaseCheck: Check = () => Promise.resolve('unhealthy');

  /** The database is the only component that the server cannot work without. */
  watchDatabase(check: Check): void {
    this.databaseCheck = check;
  }

  /** Adds a component that the server can work without. A check that throws or hangs is unhealthy. */
  watch(component: string, check: Check): void {
    this.checks.set(component, check);
  }

  /** Drops the cached condition of a component that is known to have changed. */
  refresh(component: string): void {
    this.recent.delete(component);
  }

  async hasDatabase(): Promise<boolean> {
    return (await withTimeout(this.databaseCheck)) === 'healthy';
  }

  async report(): Promise<HealthReport> {
    const [isUp, ...others] = await Promise.all([
      this.hasDatabase(),
      ...[...this.checks].map(async ([name, check]) => [name, await this.cached(name, check)] as const),
    ]);
    return {
      status: isUp ? 'ok' : 'error',
      database: isUp ? 'up' : 'down',
      version: VERSION,
      components: { database: isUp ? 'healthy' : 'unhealthy', ...Object.fromEntries(others) },
      uptime_seconds: Math.floor(process.uptime()),
    };
  }

  private cached(name: string, check: Check): Promise<Condition> {
    let condition = this.recent.get(name);
    if (!condition) this.recent.set(name, (condition = withTimeout(check)));
    return condition;
  }
}

function withTimeout(check: Check): Promise<Condition> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, TIMEOUT_MILLISECONDS, 'unhealthy').unref();
    void check()
      .then(resolve, () => resolve('unhealthy'))
      .finally(() => clearTimeout(timer));
  });
}
