import { EXAMPLE_ID, Shown } from '#http';
import { GRANT_TYPES } from '../client/client.dto.js';

export const OAUTH_ROUTES = {
  authorization: '/oauth/authorize',
  token: '/oauth/token',
  revocation: '/oauth/revoke',
  introspection: '/oauth/introspect',
  jwks: '/oauth/jwks',
};
export const INTERACTION_PATH = '/oauth/interaction';
export const IDP_CALLBACK_PATH = '/oauth/idp/callback';

/** The audience of every token. It is not the public URL, so tokens outlive a change of address. */
export const AUDIENCE = 'urn:rai-api';

export const ASSERTION_ALGORITHMS = ['RS384', 'ES384', 'RS256', 'ES256', 'PS256'] as const;

// These DTOs only document the forms, which the provider parses and validates itself.

export const text = (example: string, description?: string): PropertyDecorator =>
  Shown({ type: String, example, description });
const optionalText = (example: string, description?: string): PropertyDecorator =>
  Shown({ type: String, optional: true, example, description });

class ClientForm {
  @optionalText('bootstrap', 'With `client_secret`, instead of HTTP Basic.') client_id?: string;
  @optionalText('') client_secret?: string;
  @optionalText('', 'For `private_key_jwt`: `urn:ietf:params:oauth:client-assertion-type:jwt-bearer`.')
  client_assertion_type?: string;
  @optionalText('', 'A signed JWT. It works once.') client_assertion?: string;
}

export class TokenRequestDto extends ClientForm {
  @Shown({ type: String, enum: GRANT_TYPES, example: 'client_credentials' }) grant_type!: string;
  @optionalText('', 'With spaces between. Without it, all that the client was enrolled with.') scope?: string;
  @optionalText('', 'For the `password` grant.') username?: string;
  @optionalText('', 'For the `password` grant.') password?: string;
  @optionalText('', 'For the `refresh_token` grant. It works once.') refresh_token?: string;
  @optionalText('', 'For the `authorization_code` grant. It works once.') code?: string;
  @optionalText('', 'For the `authorization_code` grant.') code_verifier?: string;
  @optionalText('', 'As in the authorization request.') redirect_uri?: string;
}

export class PresentedTokenDto extends ClientForm {
  @text('example-token', 'An access or refresh token.') token!: string;
}

export class LaunchAnswerDto {
  @optionalText(EXAMPLE_ID, 'The Patient of a SMART launch.') patient?: string;
  @optionalText('visit-1') encounter?: string;
  @Shown({ type: Boolean, optional: true, example: true }) need_patient_banner?: boolean;
  @optionalText(`https://rai.example.org/fhir/Practitioner/${EXAMPLE_ID}`) fhirUser?: string;
}

export class TokenDto extends LaunchAnswerDto {
  @optionalText('example.id.token', 'With the scope `openid`.') id_token?: string;
  @text('example-access-token') access_token!: string;
  @text('Bearer') token_type!: string;
  @Shown({ type: 'integer', example: 3600 }) expires_in!: number;
  @optionalText('resident:read case:read', "The user's roles may allow less.") scope?: string;
  @optionalText('example-refresh-token') refresh_token?: string;
}

export class IntrospectionDto extends LaunchAnswerDto {
  @Shown({
    type: Object,
    optional: true,
    description: 'The certificate that it is bound to.',
    example: { 'x5t#S256': '…' },
  })
  cnf?: object;
  @Shown({ type: Boolean, example: true }) active!: boolean;
  @optionalText('bootstrap') client_id?: string;
  @optionalText(EXAMPLE_ID, "The user's id.") sub?: string;
  @optionalText('nurse.example') username?: string;
  @optionalText('resident:read') scope?: string;
  @optionalText(
    'resident:read',
    "The `/v2` scopes among them that the user's roles allow, if only in one organization.",
  )
  permitted_scope?: string;
  @optionalText('Bearer') token_type?: string;
  @optionalText('https://rai.example.org') iss?: string;
  @optionalText('urn:rai-api') aud?: string;
  @Shown({ type: 'integer', optional: true, example: 1772352000 }) iat?: number;
  @Shown({ type: 'integer', optional: true, example: 1772355600 }) exp?: number;
}

export class OAuthErrorDto {
  @text('invalid_grant') error!: string;
  @optionalText('refresh token already used') error_description?: string;
  @optionalText('audit:read', 'With `invalid_scope`, the scopes refused.') scope?: string;
}
