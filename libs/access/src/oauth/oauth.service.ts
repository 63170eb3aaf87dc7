import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { clientCertificateOf, type ErrorForm, ErrorForms, JSON_TYPE, PublicUrl } from '#http';
import { auditContext, type ErrorCategory, requestContext, Settings } from '#platform';
import { GRANT_TYPES } from '../client/client.dto.js';
import { ClientRepository } from '../client/client.repository.js';
import { CallerService } from '../guard/caller.service.js';
import { TokenRepository } from '../token/token.repository.js';
import { UserRepository } from '../user/user.repository.js';
import { ClientMetadataService } from './client-metadata.service.js';
import {
  type IntrospectionDto,
  type LaunchAnswerDto,
  OAUTH_ROUTES,
  type OAuthErrorDto,
  type TokenDto,
} from './oauth.dto.js';
import { dropOwnResource } from './own-resource.js';
import { ProviderHostService } from './provider-host.service.js';

type Route = 'token' | 'revocation' | 'introspection';

/** The status is the provider's, as the OAuth specifications prescribe it. */
export interface OAuthResponse {
  status: number;
  body: object;
}

const REFUSALS = ['invalid_client', 'invalid_grant', 'invalid_scope', 'unauthorized_client'];
const ERROR_CODES: Partial<Record<ErrorCategory, string>> = {
  'too-many': 'too_many_requests',
  internal: 'server_error',
  unavailable: 'temporarily_unavailable',
};

/** RFC 6749 has no 415: a body that is not a form is an invalid request. */
const oauthForm: ErrorForm = ({ category, message }) => ({
  status: category === 'unsupported' ? 400 : undefined,
  type: JSON_TYPE,
  body: { error: ERROR_CODES[category] ?? 'invalid_request', error_description: message },
});

/** The endpoints at which a client authenticates. */
@Injectable()
export class OAuthService implements OnModuleInit {
  constructor(
    private readonly host: ProviderHostService,
    private readonly clients: ClientMetadataService,
    private readonly tokens: TokenRepository,
    private readonly enrolled: ClientRepository,
    private readonly users: UserRepository,
    private readonly callers: CallerService,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
    private readonly forms: ErrorForms,
  ) {}

  onModuleInit(): void {
    this.forms.register('/oauth/', oauthForm);
  }

  async handle(route: Route, form: string, request: FastifyRequest): Promise<OAuthResponse> {
    const fields = new URLSearchParams(form);
    const grantType = GRANT_TYPES.find((type) => type === fields.get('grant_type'));
    this.clients.backChannels.set(requestContext(), { certificate: clientCertificateOf(request, this.settings) });
    const changes = [dropOwnResource(fields, this.url.base), await this.nameClient(fields, request)];
    const passed = changes.includes(true) ? fields.toString() : form;
    const { authorization } = request.headers;
    const response = await this.host.call(OAUTH_ROUTES[route], { authorization }, passed);

    const body = response.body === '' ? {} : response.json<Partial<OAuthErrorDto & TokenDto>>();
    const refusal = this.clients.backChannels.get(requestContext())?.refusal;
    const reason = body.error === 'invalid_grant' ? body.error_description : (refusal ?? body.error);
    auditContext().detail = [grantType, reason].filter(Boolean).join(': ') || null;
    auditContext().denied = REFUSALS.includes(body.error ?? '');
    const token = body.access_token ?? fields.get('token');
    const context = token && !body.error && body.scope ? await this.contextOf(token, body.scope) : undefined;
    const holder = route === 'introspection' ? await this.holderOf(body) : undefined;
    // A refusal is returned, not thrown: counting the failure, or revoking a reused token's family, must commit.
    return { status: response.statusCode, body: { ...body, ...context, ...holder } };
  }

  /** SMART's public apps refresh without naming themselves. A confidential client is still made to authenticate. */
  private async nameClient(fields: URLSearchParams, { headers }: FastifyRequest): Promise<boolean> {
    const isNamed = headers.authorization ?? (fields.has('client_id') || fields.has('client_assertion'));
    if (isNamed || fields.get('grant_type') !== 'refresh_token') return false;
    const { client_id } = (await this.tokens.find(fields.get('refresh_token') ?? '')) ?? {};
    if (client_id) fields.set('client_id', client_id);
    return Boolean(client_id);
  }

  /** Adds the user's name and permitted scopes, so that an app can show only what its user may use. */
  private async holderOf({ sub, client_id = '', scope = '' }: Partial<IntrospectionDto>): Promise<object | undefined> {
    const user = sub ? await this.users.find(sub) : null;
    const client = user && (await this.enrolled.find(client_id));
    if (!user || !client) return undefined;
    const holder = await this.callers.of(client, user.id, scope.split(' '));
    const permitted = scope.split(' ').filter((name) => /^[\w-]+:\w+$/.test(name) && holder.may(name));
    return { username: user.username, permitted_scope: permitted.join(' ') };
  }

  /** What SMART adds to a token response and to an introspection. */
  private async contextOf(value: string, scope: string): Promise<LaunchAnswerDto | undefined> {
    if (!/(^| )(launch(?!:)|patient\/|fhirUser)/.test(scope)) return undefined;
    const { grant_id, user_id } = (await this.tokens.find(value)) ?? {};
    const { residentId, patientId, encounterId } =
      (grant_id ? await this.tokens.find(grant_id) : null)?.payload.context ?? {};
    if (residentId) auditContext().concerns(residentId);
    return {
      patient: patientId,
      encounter: encounterId,
      // The app has a window of its own, so nothing else says whose data it shows.
      need_patient_banner: patientId === undefined ? undefined : true,
      fhirUser: scope.split(' ').includes('fhirUser') ? `${this.url.base}/fhir/Practitioner/${user_id}` : undefined,
    };
  }
}
