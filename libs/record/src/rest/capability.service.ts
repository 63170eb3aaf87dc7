import { Injectable } from '@nestjs/common';
import { OAUTH_ROUTES } from '#access';
import { isResourceType, type Parameter, RESOURCE_TYPES } from '#fhir';
import { PublicUrl } from '#http';
import { isoInstant, Settings, VERSION } from '#platform';
import { AUDIT_EVENT_PARAMETERS } from '../search/audit-event/audit-events.js';
import { FHIR_JSON } from '../outcome.js';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { FhirRouter, type Route } from './fhir-router.js';
import { JSON_PATCH } from './media-types.js';

/** The audit log is read-only, and has no history. */
const AUDIT_EVENT_INTERACTIONS = ['read', 'search-type'];

const SECURITY_SERVICES = 'http://terminology.hl7.org/CodeSystem/restful-security-service';

const coded = (codes: string[]): object[] => codes.map((code) => ({ code }));
const listed = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
const described = ({ code, url, kind }: Parameter): object => ({ name: code, definition: url, type: kind });

/** The CapabilityStatement, made from the routes that are served, and the parameters and profiles in force. */
@Injectable()
export class CapabilityService {
  private readonly made = new WeakMap<object, string>();

  constructor(
    private readonly router: FhirRouter,
    private readonly catalogue: Catalogue,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
  ) {}

  statement(): string {
    const text = this.made.get(this.catalogue.parameters) ?? JSON.stringify(this.make());
    this.made.set(this.catalogue.parameters, text);
    return text;
  }

  private make(): object {
    const { base } = this.url;
    const { authorization: authorize, token, revocation: revoke, introspection: introspect } = OAUTH_ROUTES;
    const uris = Object.entries({ authorize, token, revoke, introspect }).map(([url, path]) => ({
      url,
      valueUri: base + path,
    }));
    const security = {
      extension: [{ url: 'http://fhir-registry.smarthealthit.org/StructureDefinition/oauth-uris', extension: uris }],
      cors: true,
      service: [{ coding: [{ system: SECURITY_SERVICES, code: 'SMART-on-FHIR' }] }],
      description: `See ${base}/fhir/.well-known/smart-configuration.`,
    };
    return {
      resourceType: 'CapabilityStatement',
      status: 'active',
      date: isoInstant(Date.now()),
      kind: 'instance',
      instantiates: ['http://hl7.org/fhir/uv/bulkdata/CapabilityStatement/bulk-data'],
      software: { name: 'RAI API', version: VERSION },
      implementation: { description: 'RAI API', url: `${base}/fhir` },
      fhirVersion: '4.0.1',
      format: [FHIR_JSON, 'json'],
      patchFormat: [JSON_PATCH],
      rest: [
        {
          mode: 'server',
          security,
          resource: RESOURCE_TYPES.map((type) => (type === 'AuditEvent' ? this.auditEvent() : this.resource(type))),
          ...offeredBy(this.routesOf(undefined)),
          compartment: ['http://hl7.org/fhir/CompartmentDefinition/patient'],
        },
      ],
    };
  }

  private auditEvent(): object {
    const parameters = this.parametersOf('AuditEvent').filter(({ code }) => AUDIT_EVENT_PARAMETERS.includes(code));
    return { type: 'AuditEvent', interaction: coded(AUDIT_EVENT_INTERACTIONS), searchParam: parameters.map(described) };
  }

  private resource(type: string): object {
    const { interaction, operation } = offeredBy(this.routesOf(type));
    return {
      type,
      supportedProfile: listed(this.catalogue.conformance.profilesOf(type)),
      interaction,
      versioning: 'versioned-update',
      readHistory: true,
      updateCreate: true,
      conditionalCreate: true,
      conditionalRead: 'full-support',
      conditionalUpdate: true,
      conditionalDelete: 'single',
      referencePolicy: ['literal', 'logical', ...(this.settings.checksReferences ? ['enforced'] : [])],
      searchInclude: listed(this.linksFrom(type).map(({ code }) => `${type}:${code}`)),
      searchRevInclude: listed(
        RESOURCE_TYPES.flatMap((source) =>
          this.linksFrom(source).flatMap(({ code, targets }) => (targets.includes(type) ? `${source}:${code}` : [])),
        ),
      ),
      searchParam: this.parametersOf(type).map(described),
      operation,
    };
  }

  /** Without a type, returns the routes of the whole server. */
  private routesOf(type: string | undefined): Route[] {
    return this.router.routes.filter(({ pattern: [first = ''] }) =>
      type ? first === type || first === ':type' : first !== ':type' && !isResourceType(first),
    );
  }

  private parametersOf(type: string): Parameter[] {
    return [...this.catalogue.parameters.of(type).values()];
  }

  /** Includes follow literal references between stored resources: not canonical URLs, and not the audit log. */
  private linksFrom(type: string): Parameter[] {
    const isLiteral = ({ kind, paths }: Parameter): boolean =>
      kind === 'reference' && paths.some(({ types }) => types.length === 0 || types.includes('Reference'));
    return type === 'AuditEvent' ? [] : this.parametersOf(type).filter(isLiteral);
  }
}

/** Any route whose path ends in `$name` is an operation, whichever library serves it. */
function offeredBy(routes: Route[]): { interaction: object[]; operation: object[] } {
  const operations = new Map<string, object>();
  for (const { pattern, options } of routes) {
    const name = /^\$(.+)/.exec(pattern.at(-1) ?? '')?.[1];
    if (name) operations.set(name, { name, definition: options.definition ?? `urn:rai-api:operation:${name}` });
  }
  return {
    interaction: coded(routes.flatMap(({ options }) => options.interactions ?? [])),
    operation: [...operations.values()],
  };
}
