import { Injectable, type OnModuleInit, RequestMethod } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { DiscoveryService, MetadataScanner, ModuleRef, Reflector } from '@nestjs/core';
import { auditContext, Invalid, NotAllowed } from '#platform';
import { Refusal } from '../outcome.js';
import { requireId, requireType } from '../search/fhir-request.js';
import type { FhirResponse } from './fhir-response.js';
import { ROUTE_OPTIONS } from './fhir-route.decorator.js';
import { noSuchInteraction, type RestRequest } from './rest-request.js';
import type { PathParams, RouteDefinition } from './route-table.js';

/** A route under `/fhir` that some controller serves. */
export interface Route {
  method: string;
  /** Its path below `/fhir`, such as `[':type', ':id']`. */
  pattern: string[];
  /** A route that is written as a controller method has no handler here, and may have no options at all. */
  options: Partial<RouteDefinition>;
}

/** A request with the route that handles it. */
export interface Routed {
  request: RestRequest;
  row: RouteDefinition;
  params: PathParams;
  /** The provider that the route's handler names. */
  service: unknown;
}

const isParameter = (part: string): boolean => part.startsWith(':');
const isDefinition = (options: Partial<RouteDefinition>): options is RouteDefinition => options.handler !== undefined;

/** Collects the routes under `/fhir` from the controllers of every library, and runs their handlers. */
@Injectable()
export class FhirRouter implements OnModuleInit {
  routes: readonly Route[] = [];
  private readonly rows = new Map<RouteDefinition, { pattern: string[]; service: unknown }>();

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly reflector: Reflector,
    private readonly modules: ModuleRef,
  ) {}

  onModuleInit(): void {
    // As in Fastify's router, the first fixed part of a path wins over a parameter in its place.
    const rank = ({ pattern }: Route): string => pattern.map((part) => Number(isParameter(part))).join('');
    this.routes = this.discover().sort((a, b) => rank(a).localeCompare(rank(b)));
    for (const { pattern, options } of this.routes)
      if (isDefinition(options))
        this.rows.set(options, { pattern, service: this.modules.get(options.handler.service, { strict: false }) });
  }

  /** Finds the route for an entry of a Bundle. Fastify does this for HTTP requests. */
  routeEntry(request: RestRequest): Routed {
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const route = this.routes.find((one) => one.method === method && matches(one.pattern, request.segments));
    if (!route) throw this.unrouted(request);
    if (isDefinition(route.options) && route.options.entry) return this.bind(route.options, request);
    const message = `${method} /fhir/${route.pattern.join('/')} cannot be an entry of a Bundle. Send it on its own.`;
    throw Refusal.at('', message, 'invalid', 'not-supported');
  }

  /** Reads and checks the parameters in the request's path. */
  bind(row: RouteDefinition, request: RestRequest): Routed {
    const params = { type: '', id: '', version: '', member: '' };
    const served = this.rows.get(row);
    if (!served) throw new Error(`No controller serves ${row.route}.`);
    const { pattern, service } = served;
    for (const [index, part] of pattern.entries()) {
      if (!isParameter(part)) continue;
      const text = request.segments[index] ?? '';
      // An unknown operation matches the last parameter of a read or search route.
      if (row.entry === 'read' && index === pattern.length - 1 && /^[$_]/.test(text)) throw this.unrouted(request);
      if (part === ':id') params.id = requireId(text);
      else if (part === ':version') params.version = text;
      else params[part === ':member' ? 'member' : 'type'] = requireType(text);
    }
    return { request, row, params, service };
  }

  async run({ request, row, params, service }: Routed): Promise<FhirResponse> {
    // A read may be an entry of a Bundle, whose own route writes.
    const audit = auditContext();
    const { isReading } = audit;
    if (row.entry === 'read') audit.isReading = true;
    try {
      const result = await row.handler.run(service, request, params);
      const response = typeof result === 'string' ? { status: 200, text: result } : result;
      return request.method === 'HEAD' ? { ...response, text: undefined } : response;
    } finally {
      audit.isReading = isReading;
    }
  }

  private unrouted({ method, segments }: RestRequest): Error {
    const type = requireType(segments[0]);
    const isOperation = segments.some((segment) => segment.startsWith('$'));
    const other = this.routes.find(({ pattern }) => pattern.at(-1)?.startsWith('$') && matches(pattern, segments));
    if (other) return new Invalid(`${other.pattern.at(-1)} is called with ${other.method}.`);
    if (method === 'GET' || method === 'HEAD' || isOperation) return noSuchInteraction(type);
    return new NotAllowed(`There is no such interaction on ${type}. They are listed at /fhir/metadata.`);
  }

  private discover(): Route[] {
    return this.discovery.getControllers().flatMap(({ metatype }) => {
      if (!metatype) return [];
      const prototype = metatype.prototype as Record<string, () => unknown>;
      return this.scanner.getAllMethodNames(prototype).flatMap((name): Route[] => {
        const handler = prototype[name];
        const path = handler && this.reflector.get<string | undefined>(PATH_METADATA, handler);
        if (!handler || path === undefined) return [];
        const prefix = this.reflector.get<string>(PATH_METADATA, metatype);
        const [root, ...pattern] = `${prefix}/${path}`.split('/').filter(Boolean);
        const method = RequestMethod[this.reflector.get<RequestMethod>(METHOD_METADATA, handler)];
        const options = this.reflector.get<Partial<RouteDefinition> | undefined>(ROUTE_OPTIONS, handler) ?? {};
        return root === 'fhir' ? [{ method, pattern, options }] : [];
      });
    });
  }
}

function matches(pattern: string[], segments: string[]): boolean {
  return pattern.length === segments.length && pattern.every((part, at) => part === segments[at] || isParameter(part));
}
