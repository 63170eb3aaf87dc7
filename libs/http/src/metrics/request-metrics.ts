import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Metrics } from '#platform';

/** 0.2 is among them because it is the latency target. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 2.5, 10, 30];

/** Counts and times every answer by its route's pattern, never its URL. */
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
      const [method, route] = url === undefined ? ['other', 'unmatched'] : [request.method, url];
      count({ method, route, status: reply.statusCode });
      time({ method, route }, reply.elapsedTime / 1000);
      done();
    });
  }
}
