import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector } from '@nestjs/core';
import { ANY_SMART_NEED, SetupError } from '#platform';
import { OPERATION, type OperationSpec } from './operation.decorator.js';

/** Collects the `@Operation` of every route. A scope exists because a route needs it, so there is no list to keep. */
@Injectable()
export class Operations implements OnModuleInit {
  private declared: string[] | undefined;

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly reflector: Reflector,
  ) {}

  get scopes(): readonly string[] {
    return (this.declared ??= this.findScopes());
  }

  onModuleInit(): void {
    this.declared = this.findScopes();
  }

  /** Yields each route handler with its operation, and throws for a handler that has none. */
  *handlers(): Iterable<[handler: () => unknown, operation: OperationSpec]> {
    for (const { metatype } of this.discovery.getControllers()) {
      const prototype = metatype?.prototype as Record<string, () => unknown>;
      for (const name of this.scanner.getAllMethodNames(prototype)) {
        const handler = prototype[name];
        // A method that no decorator has marked is not a route.
        if (!handler || Reflect.getMetadataKeys(handler).length === 0) continue;
        const operation = this.reflector.get<OperationSpec | undefined>(OPERATION, handler);
        if (!operation) throw new SetupError(`${metatype?.name}.${name} declares no permission. Add @Operation.`);
        yield [handler, operation];
      }
    }
  }

  private findScopes(): string[] {
    const scopes = new Set([...this.handlers()].flatMap(([, operation]) => operation.scopes));
    scopes.delete(ANY_SMART_NEED);
    return [...scopes].sort();
  }
}
