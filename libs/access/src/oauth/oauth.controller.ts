import { applyDecorators, Body, Controller, Post, Req, type Type } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { FORM_TYPE, HttpResponse, JSON_TYPE, Operation } from '#http';
import {
  IntrospectionDto,
  OAUTH_ROUTES,
  OAuthErrorDto,
  PresentedTokenDto,
  TokenDto,
  TokenRequestDto,
} from './oauth.dto.js';
import { type OAuthResponse, OAuthService } from './oauth.service.js';

const REFUSALS = {
  400: 'The request, the grant or the scope is invalid.',
  401: 'The client is unknown or disabled, or did not prove who it is.',
  429: 'Too many failed sign-ins. See `Retry-After`.',
  503: 'The database or the audit log is not available.',
};

const OAuthForm = (type: Type): MethodDecorator =>
  applyDecorators(
    ApiConsumes(FORM_TYPE),
    ApiBody({ type }),
    ...Object.entries(REFUSALS).map(([status, description]) =>
      ApiResponse({ status: Number(status), description, type: OAuthErrorDto }),
    ),
  );

const form = { types: [FORM_TYPE], limit: 16 * 1024 };
const byClient = { scope: 'public', resource: 'token', text: form } as const;

@ApiTags('token')
@Controller()
export class OAuthController {
  constructor(private readonly oauth: OAuthService) {}

  @Post(OAUTH_ROUTES.token)
  @OAuthForm(TokenRequestDto)
  @Operation({
    ...byClient,
    summary: 'Get a token',
    description: 'The client authenticates as it was enrolled to, and may use the grants that it was enrolled with.',
    audit: 'token',
    returns: TokenDto,
  })
  token(@Body() form: string, @Req() request: FastifyRequest): Promise<HttpResponse<object>> {
    return this.oauth.handle('token', form, request).then(respond);
  }

  @Post(OAUTH_ROUTES.revocation)
  @OAuthForm(PresentedTokenDto)
  @ApiResponse({ status: 200, content: { [JSON_TYPE]: { schema: { type: 'object', example: {} } } } })
  @Operation({
    ...byClient,
    summary: 'Revoke a token',
    description: 'RFC 7009. Revoking a refresh token ends every token of that sign-in.',
    audit: 'revoke',
    returns: 'described',
  })
  revoke(@Body() form: string, @Req() request: FastifyRequest): Promise<HttpResponse<object>> {
    return this.oauth.handle('revocation', form, request).then(respond);
  }

  @Post(OAUTH_ROUTES.introspection)
  @OAuthForm(PresentedTokenDto)
  @Operation({
    ...byClient,
    summary: 'Inspect a token',
    description: "RFC 7662. A client sees its own tokens; one enrolled with `client:read` sees any client's.",
    audit: 'introspect',
    returns: IntrospectionDto,
  })
  introspect(@Body() form: string, @Req() request: FastifyRequest): Promise<HttpResponse<object>> {
    return this.oauth.handle('introspection', form, request).then(respond);
  }
}

function respond({ status, body }: OAuthResponse): HttpResponse<object> {
  const challenge = status === 401 ? { 'www-authenticate': 'Basic realm="RAI API"' } : undefined;
  return new HttpResponse(status, body, { pragma: 'no-cache', ...challenge });
}
