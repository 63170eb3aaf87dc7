import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { OAUTH_ROUTES } from '#access';
import { addConventions, type OperationObject, ProblemDto, PublicUrl } from '#http';
import { VERSION } from '#platform';
import { AppModule, type Foundation } from './app.module.js';
import { wholeList } from './whole-list.js';

const INTRODUCTION = `Residents, cases and RAI assessments for long-term care.

To try a call, choose **Authorize** and give a client's id and secret. On a new server the client is \`bootstrap\`, and
its secret was printed at the first start. With no scope ticked, the token gets all of the client's.

\`PUT\` changes the fields given and keeps the rest. Collections are paged by the \`Link: rel="next"\` header. Errors are
RFC 9457 problem documents. Every call is written to the audit log.`;

const TAGS: Record<string, string> = {
  token: 'OAuth 2.0',
  resident: 'The people who are cared for',
  case: "A resident's period in an organization",
  assessment: 'Forms, their answers and their scores',
  'care-plan': 'Goals and interventions, and whether they worked',
  outcome: 'Scales, scores over time, and indicators of an organization',
  instrument: 'The definitions of forms',
  fhir: 'FHIR R4 on the same record. `/fhir/metadata` lists every type and search parameter',
  bulk: 'Importing and exporting many resources, and the jobs that do it',
  mapper: 'Converting HL7 v2, C-CDA, STU3 and JSON to FHIR, and the templates that do it',
  hl7: 'The live HL7 v2 feed, its senders and its failed messages',
  extraction: 'Reading lab reports from PDF, scan or fax, without storing them',
  'lab-report': "Lab reports on their way to a resident's record, and their review",
  webhook: 'Hearing of changes',
  'emergency-access': "Reading a resident outside one's organizations",
  organization: 'The tree of facilities, wards and teams',
  user: 'Staff accounts and their roles',
  role: 'Sets of privileges',
  client: 'Systems that may call the API',
  audit: 'Who did what, to whose data, when and from where',
  health: 'Probes and metrics',
};

/** Serves Swagger UI at `/docs` and its document at `/openapi.json`. The document is built on first use. */
export function serveDocs(app: INestApplication): void {
  let document: OpenAPIObject | undefined;
  SwaggerModule.setup('docs', app, () => (document ??= describeApi(app, app.get(PublicUrl).base)), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'RAI API',
    customCss: '.swagger-ui .topbar { display: none }',
    // The default validator badge would send the document's address to an outside service.
    swaggerOptions: {
      validatorUrl: null,
      defaultModelsExpandDepth: 0,
      displayRequestDuration: true,
      plugins: [wholeList],
    },
  });
}

/** Builds the document without a server. Nest's preview mode creates no provider, so no database is needed. */
export async function describeApiOffline(): Promise<OpenAPIObject> {
  const module = AppModule.forRoot({} as Foundation);
  const app = await NestFactory.create(module, new FastifyAdapter(), {
    preview: true,
    logger: false,
    abortOnError: false,
  });
  return describeApi(app, '');
}

function describeApi(app: INestApplication, base: string): OpenAPIObject {
  const flow = { tokenUrl: base + OAUTH_ROUTES.token, scopes: {} };
  const builder = new DocumentBuilder()
    .setTitle('RAI API')
    .setDescription(INTRODUCTION)
    .setVersion(VERSION)
    .addServer(base || '/')
    .addOAuth2({ type: 'oauth2', flows: { clientCredentials: flow, password: { ...flow, refreshUrl: flow.tokenUrl } } })
    .addSecurity('bearer', { type: 'http', scheme: 'bearer', description: 'An access token that you already have.' });

  const document = SwaggerModule.createDocument(app, builder.build(), {
    extraModels: [ProblemDto],
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
  });
  return withTagsAndScopes(addConventions(document));
}

/** Tags and scopes are collected from the operations, so a new module need not be added to a list. */
function withTagsAndScopes(document: OpenAPIObject): OpenAPIObject {
  const operations = Object.values(document.paths).flatMap((item) => Object.values(item) as OperationObject[]);
  const tags = new Set([...Object.keys(TAGS), ...operations.flatMap(({ tags = [] }) => tags)]);
  document.tags = [...tags].map((name) => ({ name, description: TAGS[name] ?? `The ${name} routes` }));
  const needed = operations.flatMap(({ security = [] }) => security.flatMap(({ oauth2 = [] }) => oauth2)).sort();
  const scheme = document.components?.securitySchemes?.oauth2;
  for (const flow of Object.values(scheme && 'flows' in scheme ? { ...scheme.flows } : {})) {
    flow.scopes = Object.fromEntries(
      needed.map((scope) => [scope, scope.includes('/') ? 'SMART' : scope.split(':').reverse().join(' ')]),
    );
  }
  return document;
}
