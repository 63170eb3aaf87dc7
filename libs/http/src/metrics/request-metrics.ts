import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Metrics } from '#platform';

/** The buckets include 0.2 seconds because that is the latency target. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 2.5, 10, 30];

/** Counts and times every response by its route's pattern, never by its URL. */
@Injectable()
export class RequestMetrics implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    const count = this.metrics.counter({
      name: 'rai_http_requests_total',
      help: 'Requests answered.',
      labelNames: ['method', 'route', 'status'],
    });
    const time = this.metrics.histogram({
      name: 'rai_http_request_duration_seconds',
      help: 'Time from a request to the end of its answer.',
      labelNames: ['method', 'route'],
      buckets: BUCKETS,
    });
    this.host.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, done) => {
      const { url } = request.routeOptions;
      const method = url === undefined ? 'other' : request.method;
      const route = url ?? 'unmatched';
      count({ method, route, status: reply.statusCode });
      time({ method, route }, reply.elapsedTime / 1000);
      done();
    });
  }
}
