import { Controller, Delete, Get, Patch, Post, Put, Req, type Type } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { HttpResponse } from '#http';
import { FhirHttpService } from './fhir-http.service.js';
import { FhirRoute } from './fhir-route.decorator.js';
import type { RouteTable } from './route-table.js';

const METHODS = { GET: Get, POST: Post, PUT: Put, PATCH: Patch, DELETE: Delete };

/**
 * Makes an ordinary controller with one method for each row. Its module must import `FhirModule`.
 * @param name The first half of the operation ids in OpenAPI.
 */
export function fhirController(name: string, table: RouteTable): Type {
  @ApiTags('fhir')
  @Controller('fhir')
  class TableController {
    constructor(readonly http: FhirHttpService) {}
  }

  for (const [key, declared] of Object.entries(table)) {
    const [method, path] = declared.route.split(' /') as [keyof typeof METHODS, string];
    const row = { ...declared, path: path.match(/(?<=:)\w+/g) ?? [] };
    function value(this: TableController, request: FastifyRequest): Promise<HttpResponse> {
      return this.http.respond(row, request);
    }
    const { prototype } = TableController;
    Object.defineProperty(value, 'name', { value: key });
    Object.defineProperty(prototype, key, { value });
    // The compiler records this for a method that is written by hand.
    Reflect.defineMetadata('design:paramtypes', [Object], prototype, key);
    Req()(prototype, key, 0);
    for (const decorate of [FhirRoute(row), METHODS[method](path)]) decorate(prototype, key, { value });
  }
  return Object.defineProperty(TableController, 'name', { value: `${name}Controller` });
}
