import { Shown } from '#http';
import { text } from './oauth.dto.js';

const texts = (...example: string[]): PropertyDecorator => Shown({ type: [String], example });
const yes = (): PropertyDecorator => Shown({ type: Boolean, example: true });

export class DiscoveryDto {
  @text('https://rai.example.org') issuer!: string;
  @text('https://rai.example.org/oauth/authorize') authorization_endpoint!: string;
  @text('https://rai.example.org/oauth/token') token_endpoint!: string;
  @text('https://rai.example.org/oauth/revoke') revocation_endpoint!: string;
  @text('https://rai.example.org/oauth/introspect') introspection_endpoint!: string;
  @text('https://rai.example.org/oauth/jwks') jwks_uri!: string;
  @text('https://rai.example.org/docs') service_documentation!: string;
  @texts('authorization_code') grant_types_supported!: readonly string[];
  @texts('code') response_types_supported!: readonly string[];
  @texts('query') response_modes_supported!: readonly string[];
  @texts('S256') code_challenge_methods_supported!: readonly string[];
  @texts('resident:read') scopes_supported!: readonly string[];
  @texts('sub') claims_supported!: readonly string[];
  @texts('public') subject_types_supported!: readonly string[];
  @texts('RS256') id_token_signing_alg_values_supported!: readonly string[];
  @texts('client_secret_basic') token_endpoint_auth_methods_supported!: readonly string[];
  @texts('RS384') token_endpoint_auth_signing_alg_values_supported!: readonly string[];
  @yes() authorization_response_iss_parameter_supported!: boolean;
  @yes() tls_client_certificate_bound_access_tokens!: boolean;
  @Shown({ type: Boolean, example: false }) request_uri_parameter_supported!: boolean;
}

export class SmartConfigurationDto extends DiscoveryDto {
  @texts('launch-standalone') capabilities!: readonly string[];
}

export class JwksDto {
  @Shown({ type: 'array', items: { type: 'object' }, example: [{ kty: 'RSA', kid: '…', n: '…', e: 'AQAB' }] })
  keys!: object[];
}
