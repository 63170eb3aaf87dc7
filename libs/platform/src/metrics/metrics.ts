import { Injectable } from '@nestjs/common';
import type * as Prometheus from 'prom-client';
import { Log } from '../logging/log.js';

/** Values come from small fixed sets. An id or a caller's text would leak, and grow the series without bound. */
export type Labels = Record<string, string | number>;
export type Sample = [labels: Labels, value: number];

interface Description {
  name: `rai_${string}`;
  help: string;
  labelNames?: string[];
}

interface Client {
  library: typeof Prometheus;
  registry: Prometheus.Registry;
}

/** Prometheus metrics. `prom-client` is loaded at the first measurement, so it does not delay startup. */
@Injectable()
export class Metrics {
  private client: Client | undefined;
  private loading: Promise<Client> | undefined;
  private readonly declared: ((client: Client) => unknown)[] = [];
  private readonly readings: ((client: Client) => Promise<void>)[] = [];

  constructor(private readonly log: Log) {}

  /** @param known Series that start at zero, as Prometheus sees no increase in one that first appears at one. */
  counter(description: Description, known: () => Labels[] = () => []): (labels: Labels) => void {
    const counterIn = this.declare(({ library, registry }) => {
      const counter = new library.Counter({ ...description, registers: [registry] });
      for (const labels of known()) counter.inc(labels, 0);
      return counter;
    });
    return (labels) => this.whenLoaded((client) => counterIn(client).inc(labels));
  }

  histogram(description: Description & { buckets: number[] }): (labels: Labels, value: number) => void {
    const histogramIn = this.declare(
      ({ library, registry }) => new library.Histogram({ ...description, registers: [registry] }),
    );
    return (labels, value) => this.whenLoaded((client) => histogramIn(client).observe(labels, value));
  }

  /** `read` runs at every scrape, so it must be cheap. If it fails, the gauge has no value rather than a stale one. */
  gauge(description: Description, read: () => number | Sample[] | Promise<number | Sample[]>): void {
    const gaugeIn = this.declare(
      ({ library, registry }) => new library.Gauge({ ...description, registers: [registry] }),
    );
    this.readings.push(async (client) => {
      let samples: Sample[] = [];
      try {
        const value = await read();
        samples = typeof value === 'number' ? [[{}, value]] : value;
      } catch (error) {
        this.log.error('a metric could not be read', error, { metric: description.name });
      }
      const gauge = gaugeIn(client);
      gauge.reset();
      gauge.remove({});
      for (const [labels, value] of samples) gauge.set(labels, value);
    });
  }

  /** Returns Prometheus's text format. Gauges are read in turn, so a scrape holds one connection at most. */
  async scrape(): Promise<string> {
    const client = await this.load();
    for (const read of this.readings) await read(client);
    for (const make of this.declared) make(client);
    return client.registry.metrics();
  }

  private declare<T>(make: (client: Client) => T): (client: Client) => T {
    let made: T | undefined;
    const once = (client: Client): T => (made ??= make(client));
    this.declared.push(once);
    return once;
  }

  private whenLoaded(record: (client: Client) => void): void {
    if (this.client) return record(this.client);
    this.load()
      .then(record)
      .catch((error: unknown) => this.log.error('a metric could not be recorded', error));
  }

  private load(): Promise<Client> {
    return (this.loading ??= import('prom-client').then((library) => {
      const registry = new library.Registry();
      library.collectDefaultMetrics({ register: registry });
      return (this.client = { library, registry });
    }));
  }
}

/** Returns zero for undefined, as when a queue is empty. */
export function secondsSince(instant: number | undefined): number {
  return instant === undefined ? 0 : Math.max(0, Date.now() - instant) / 1000;
}
