import { EverythingOperation } from '../operations/everything.operation.js';
import { LastNOperation } from '../operations/last-n.operation.js';
import { PatientMatchOperation } from '../operations/patient-match.operation.js';
import { TranslateOperation } from '../operations/translate.operation.js';
import { ValidateOperation } from '../operations/validate.operation.js';
import { outcomeOf } from '../outcome.js';
import { BundleService } from './bundle.service.js';
import { CapabilityService } from './capability.service.js';
import { BODIES, PATIENT, SEARCHSET, standardDefinition } from './fhir-route.decorator.js';
import { InteractionService } from './interaction.service.js';
import { handledBy, type RouteTable, type RouteDefinition } from './route-table.js';

/** The options that several routes share. */
type Shared = Omit<Extract<RouteDefinition, { smart: string }>, 'route' | 'summary'>;

const reads: Shared = {
  handler: handledBy(InteractionService, (service, request, params) => service.read(request, params)),
  entry: 'read',
  smart: 'r',
  audit: 'read',
  headers: ['If-None-Match'],
  responses: { 200: PATIENT, 304: null },
};
const searches: Shared = {
  handler: handledBy(InteractionService, (service, request, params) => service.search(request, params)),
  entry: 'read',
  smart: 's',
  audit: 'search',
  headers: ['Prefer'],
  query: { _count: '10' },
  responses: { 200: SEARCHSET },
};
const compartments: Shared = {
  ...searches,
  handler: handledBy(InteractionService, (service, request, params) => service.searchCompartment(request, params)),
};
const histories: Shared = {
  ...searches,
  handler: handledBy(InteractionService, (service, request, params) => service.history(request, params)),
  responses: { 200: { ...SEARCHSET, type: 'history' } },
};
const updates: Shared = {
  handler: handledBy(InteractionService, (service, request, params) => service.write(request, params)),
  entry: 'write',
  smart: 'u',
  audit: 'update',
  body: BODIES.resource,
  headers: ['If-Match', 'If-None-Match', 'Prefer'],
  responses: { 200: PATIENT, 201: PATIENT },
};
const patches: Shared = {
  ...updates,
  body: BODIES.patch,
  headers: ['If-Match', 'Prefer'],
  responses: { 200: PATIENT },
};
const deletes: Shared = {
  ...updates,
  smart: 'd',
  audit: 'delete',
  body: undefined,
  headers: ['If-Match'],
  responses: { 200: outcomeOf([]), 204: null },
};
const validates: Shared = {
  handler: handledBy(ValidateOperation, (validate, request, { type, id }) => validate.run(type, request, id)),
  definition: standardDefinition('Resource-validate'),
  entry: 'read',
  smart: 'r',
  audit: 'validate',
  body: BODIES.resource,
  query: {},
  responses: { 200: outcomeOf([]) },
};
const everything: Shared = {
  ...searches,
  handler: handledBy(EverythingOperation, (operation, request, { id }) => operation.run(id, request)),
  definition: standardDefinition('Patient-everything'),
  smart: 'rs',
  bulk: true,
};
const lastN: Shared = {
  ...searches,
  handler: handledBy(LastNOperation, (operation, request) => operation.run(request)),
  definition: standardDefinition('Observation-lastn'),
  query: { patient: 'example', category: 'vital-signs', max: '1' },
};
const translates: Shared = {
  handler: handledBy(TranslateOperation, (translate, request, { id }) => translate.run(request, id)),
  definition: standardDefinition('ConceptMap-translate'),
  entry: 'read',
  smart: 'rs',
  audit: 'search',
  query: { system: 'https://ehr.example.org/codes', code: 'HB' },
  responses: { 200: { resourceType: 'Parameters', parameter: [{ name: 'result', valueBoolean: false }] } },
};

const conditional = { query: { identifier: 'https://ehr.example.org/mrn|TEST-0001' } };
const withParameters = { body: BODIES.parameters, query: undefined };
const withForm = { body: BODIES.search, query: undefined };

/** The record's interactions and operations. Another library adds its own with `fhirController`. */
export const FHIR_ROUTES: RouteTable = {
  capabilities: {
    route: 'GET /metadata',
    summary: 'Get the CapabilityStatement',
    handler: handledBy(CapabilityService, (capabilities) => capabilities.statement()),
    entry: 'read',
    isPublic: true,
    responses: { 200: { resourceType: 'CapabilityStatement', fhirVersion: '4.0.1' } },
  },
  bundle: {
    route: 'POST /',
    summary: 'Run a transaction or a batch',
    handler: handledBy(BundleService, (bundles, request) => bundles.process(request)),
    interactions: ['transaction', 'batch'],
    smart: 'cruds',
    audit: 'batch',
    bulk: 'if large',
    body: BODIES.bundle,
    headers: ['Prefer'],
    responses: { 200: { resourceType: 'Bundle', type: 'transaction-response' } },
  },
  serverHistory: {
    ...histories,
    route: 'GET /_history',
    summary: 'Get the history of all types',
    interactions: ['history-system'],
    bulk: true,
  },

  search: { ...searches, route: 'GET /:type', summary: 'Search', interactions: ['search-type'] },
  searchByPost: {
    ...searches,
    ...withForm,
    route: 'POST /:type/_search',
    summary: 'Search, with the parameters in the body',
  },
  create: {
    ...updates,
    route: 'POST /:type',
    summary: 'Create',
    interactions: ['create'],
    smart: 'c',
    audit: 'create',
    headers: ['If-None-Exist', 'Prefer'],
  },
  updateWhere: {
    ...updates,
    ...conditional,
    route: 'PUT /:type',
    summary: 'Update or create what a search finds',
    smart: 'us',
  },
  patchWhere: { ...patches, ...conditional, route: 'PATCH /:type', summary: 'Patch what a search finds', smart: 'us' },
  deleteWhere: {
    ...deletes,
    ...conditional,
    route: 'DELETE /:type',
    summary: 'Delete what a search finds',
    smart: 'ds',
  },
  typeHistory: {
    ...histories,
    route: 'GET /:type/_history',
    summary: 'Get the history of a type',
    interactions: ['history-type'],
    bulk: true,
  },

  read: { ...reads, route: 'GET /:type/:id', summary: 'Read', interactions: ['read'] },
  update: {
    ...updates,
    route: 'PUT /:type/:id',
    summary: 'Update, or create with your own id',
    interactions: ['update'],
    body: { ...BODIES.resource, example: { ...PATIENT, id: 'example' } },
  },
  patch: { ...patches, route: 'PATCH /:type/:id', summary: 'Patch', interactions: ['patch'] },
  remove: { ...deletes, route: 'DELETE /:type/:id', summary: 'Delete', interactions: ['delete'] },
  history: {
    ...histories,
    route: 'GET /:type/:id/_history',
    summary: 'Get the history of a resource',
    interactions: ['history-instance'],
    smart: 'r',
  },
  readVersion: {
    ...reads,
    route: 'GET /:type/:id/_history/:version',
    summary: 'Read a version',
    handler: handledBy(InteractionService, (service, request, params) => service.readVersion(request, params)),
    interactions: ['vread'],
  },
  searchCompartment: { ...compartments, route: 'GET /:type/:id/:member', summary: "Search one Patient's compartment" },

  validate: { ...validates, route: 'POST /:type/$validate', summary: 'Validate a resource' },
  validateStored: {
    ...validates,
    route: 'POST /:type/:id/$validate',
    summary: 'Validate a stored resource, or an update of it',
  },
  everything: { ...everything, route: 'GET /Patient/:id/$everything', summary: "Get a Patient's whole record" },
  everythingByPost: {
    ...everything,
    ...withParameters,
    route: 'POST /Patient/:id/$everything',
    summary: "Get a Patient's whole record, with Parameters",
  },
  match: {
    ...searches,
    route: 'POST /Patient/$match',
    summary: 'Find the Patients who may be this person',
    handler: handledBy(PatientMatchOperation, (match, request) => match.run(request)),
    definition: standardDefinition('Patient-match'),
    query: undefined,
    body: {
      ...BODIES.parameters,
      example: { resourceType: 'Parameters', parameter: [{ name: 'resource', resource: PATIENT }] },
    },
  },
  lastN: { ...lastN, route: 'GET /Observation/$lastn', summary: 'Get the newest Observations of each code' },
  translate: { ...translates, route: 'GET /ConceptMap/$translate', summary: 'Translate a code' },
  translateByPost: {
    ...translates,
    ...withParameters,
    route: 'POST /ConceptMap/$translate',
    summary: 'Translate a code, with Parameters',
  },
  translateWith: {
    ...translates,
    route: 'GET /ConceptMap/:id/$translate',
    summary: 'Translate a code by one ConceptMap',
  },
  translateWithByPost: {
    ...translates,
    ...withParameters,
    route: 'POST /ConceptMap/:id/$translate',
    summary: 'Translate a code by one ConceptMap, with Parameters',
  },

  // Some clients use these alternative forms of the routes above.
  searchByGet: { ...searches, route: 'GET /:type/_search', summary: 'Search', isUnlisted: true },
  searchCompartmentByPost: {
    ...compartments,
    ...withForm,
    route: 'POST /:type/:id/:member/_search',
    summary: 'Search a compartment, with the parameters in the body',
    isUnlisted: true,
  },
  validateStoredByGet: {
    ...validates,
    route: 'GET /:type/:id/$validate',
    summary: 'Validate a stored resource',
    isUnlisted: true,
    body: undefined,
  },
  lastNByPost: {
    ...lastN,
    ...withParameters,
    route: 'POST /Observation/$lastn',
    summary: 'Get the newest Observations of each code, with Parameters',
    isUnlisted: true,
  },
};
