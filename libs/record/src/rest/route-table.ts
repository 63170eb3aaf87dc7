import type { Type } from '@nestjs/common';
import type { FhirResponse } from './fhir-response.js';
import type { FhirRouteOptions } from './fhir-route.decorator.js';
import type { RestRequest } from './rest-request.js';

/** The checked parameters of a route's path. One that the path does not have is empty. */
export type PathParams = Record<'type' | 'id' | 'version' | 'member', string>;

/** A string is a resource's JSON, and is sent with status 200. */
type Result = string | FhirResponse;

export interface Handler<Service = unknown> {
  service: Type<Service>;
  run(service: Service, request: RestRequest, params: PathParams): Result | Promise<Result>;
}

/** @param service A provider of any module. */
export function handledBy<Service>(service: Type<Service>, run: Handler<Service>['run']): Handler {
  return { service, run };
}

/** One FHIR interaction or operation, as HTTP, a Bundle, OpenAPI and the CapabilityStatement see it. */
export type RouteDefinition = FhirRouteOptions & {
  /** The method, and the path below `/fhir`. */
  route: `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;
  handler: Handler;
  /**
   * How the route runs as an entry of a Bundle. A `read` changes nothing. A `write` changes the one resource that its
   * URL names, and a transaction passes all of those to the write service together. Other routes cannot be entries.
   */
  entry?: 'read' | 'write';
  /** Its codes in the CapabilityStatement. An operation needs none, as its path names it. */
  interactions?: string[];
};

/** The key of a row is the second half of its operation id in OpenAPI. */
export type RouteTable = Record<string, RouteDefinition>;
