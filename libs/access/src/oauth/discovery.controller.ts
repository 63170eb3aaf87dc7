import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Operation, PublicUrl } from '#http';
import { Settings } from '#platform';
import { AUTH_METHODS } from '../client/auth-method.js';
import { GRANT_TYPES } from '../client/client.dto.js';
import { CONTEXT_SCOPES } from '../privilege/context-scopes.js';
import { EVERYTHING, PrivilegeService } from '../privilege/privilege.service.js';
import { SigningKeyService } from '../signing/signing-key.service.js';
import { DiscoveryDto, JwksDto, SmartConfigurationDto } from './discovery.dto.js';
import { ASSERTION_ALGORITHMS, OAUTH_ROUTES } from './oauth.dto.js';

const CAPABILITIES = [
  ...['launch-ehr', 'launch-standalone', 'authorize-post', 'sso-openid-connect'],
  ...['client-public', 'client-confidential-symmetric', 'client-confidential-asymmetric'],
  ...['context-banner', 'context-ehr-patient', 'context-ehr-encounter', 'context-standalone-patient'],
  ...[
    'permission-offline',
    'permission-online',
    'permission-patient',
    'permission-user',
    'permission-v1',
    'permission-v2',
  ],
];

const open = { scope: 'public', resource: 'token', audit: 'none' } as const;

/** Serves the discovery documents, as the provider's own would list endpoints that are not served. */
@ApiTags('token')
@Controller()
export class DiscoveryController {
  constructor(
    private readonly keys: SigningKeyService,
    private readonly privileges: PrivilegeService,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
  ) {}

  @Get('.well-known/openid-configuration')
  @Operation({ ...open, summary: 'Discover the OAuth endpoints', returns: DiscoveryDto })
  discover(): DiscoveryDto {
    const { base } = this.url;
    return {
      issuer: base,
      authorization_endpoint: base + OAUTH_ROUTES.authorization,
      token_endpoint: base + OAUTH_ROUTES.token,
      revocation_endpoint: base + OAUTH_ROUTES.revocation,
      introspection_endpoint: base + OAUTH_ROUTES.introspection,
      jwks_uri: base + OAUTH_ROUTES.jwks,
      service_documentation: `${base}/docs`,
      grant_types_supported: GRANT_TYPES,
      response_types_supported: ['code'],
      response_modes_supported: ['query', 'fragment', 'form_post'],
      code_challenge_methods_supported: ['S256'],
      scopes_supported: [...this.privileges.expandScope([EVERYTHING]), ...CONTEXT_SCOPES.keys()],
      claims_supported: ['sub', 'name', 'given_name', 'family_name', 'preferred_username', 'email', 'fhirUser'],
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: ['RS256'],
      token_endpoint_auth_methods_supported: AUTH_METHODS,
      token_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
      authorization_response_iss_parameter_supported: true,
      tls_client_certificate_bound_access_tokens:
        this.settings.asksForCertificates || this.settings.certificateHeader !== undefined,
      request_uri_parameter_supported: false,
    };
  }

  @Get('.well-known/oauth-authorization-server')
  @Operation({ ...open, summary: 'Discover the OAuth endpoints, by RFC 8414', returns: DiscoveryDto })
  discoverByRfc8414(): DiscoveryDto {
    return this.discover();
  }

  @Get('fhir/.well-known/smart-configuration')
  @Operation({ ...open, summary: 'Discover the SMART endpoints and capabilities', returns: SmartConfigurationDto })
  discoverSmart(): SmartConfigurationDto {
    const grant_types_supported = GRANT_TYPES.filter((type) => type !== 'password');
    return { ...this.discover(), grant_types_supported, capabilities: CAPABILITIES };
  }

  @Get(OAUTH_ROUTES.jwks)
  @Operation({ ...open, summary: 'Get the keys that verify id tokens', returns: JwksDto })
  jwks(): Promise<JwksDto> {
    return this.keys.published();
  }
}
