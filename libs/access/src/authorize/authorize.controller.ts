import { applyDecorators, Body, Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiQuery, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { FORM_TYPE, HttpResponse, httpStatusOf, Operation, PublicUrl } from '#http';
import { Invalid } from '#platform';
import { IDP_CALLBACK_PATH, INTERACTION_PATH, OAUTH_ROUTES } from '../oauth/oauth.dto.js';
import type { ProviderResponse } from '../oauth/provider-host.service.js';
import { AuthorizationService } from './authorization.service.js';
import { type BrowserStep, HTML_TYPE, PAGE_HEADERS } from './html.js';
import { InteractionService } from './interaction.service.js';

const REQUEST = {
  response_type: 'code',
  client_id: '…',
  redirect_uri: 'https://app.example.org/callback',
  scope: 'openid fhirUser launch/patient patient/*.rs',
  state: '…',
  code_challenge: '…',
  code_challenge_method: 'S256',
  aud: 'https://rai.example.org/fhir',
};
const fieldsLike = (example: object): object => ({ type: 'object', additionalProperties: { type: 'string' }, example });
const aPage = { content: { [HTML_TYPE]: { schema: { type: 'string', example: '<!doctype html>…' } } } };

const BrowserRoute = (summary: string, form?: object): MethodDecorator =>
  applyDecorators(
    Operation({
      summary,
      scope: 'public',
      resource: 'token',
      audit: 'authorize',
      returns: 'described',
      text: form && { types: [FORM_TYPE], limit: 32 * 1024 },
    }),
    ...(form ? [ApiConsumes(FORM_TYPE), ApiBody({ schema: fieldsLike(form) })] : []),
    ApiResponse({ status: 200, ...aPage }),
    ApiResponse({ status: 303, description: 'To the next page, or back to the app.' }),
    ApiResponse({ status: '4XX', description: 'A page that says what is wrong.', ...aPage }),
  );

const queryOf = ({ url }: FastifyRequest): string => url.replace(/^[^?]*\??/, '');

@ApiTags('token')
@Controller()
export class AuthorizeController {
  constructor(
    private readonly authorization: AuthorizationService,
    private readonly pages: InteractionService,
    private readonly url: PublicUrl,
  ) {}

  @Get(OAUTH_ROUTES.authorization)
  @ApiQuery({ name: 'parameters', style: 'form', explode: true, schema: fieldsLike(REQUEST) })
  @BrowserRoute('Send a browser here to sign in')
  start(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.authorization.start(queryOf(request)).then(passOn);
  }

  @Post(OAUTH_ROUTES.authorization)
  @BrowserRoute('The same, with a form', REQUEST)
  startByForm(@Body() form: string): Promise<HttpResponse> {
    return this.authorization.start(form).then(passOn);
  }

  @Get(`${OAUTH_ROUTES.authorization}/:uid`)
  @BrowserRoute('Sends the browser back to the app')
  finish(@Param('uid') uid: string, @Req() { headers }: FastifyRequest): Promise<HttpResponse> {
    return this.authorization.finish(uid, headers.cookie).then(passOn);
  }

  @Get(`${INTERACTION_PATH}/:uid`)
  @BrowserRoute('The sign-in, resident and consent pages')
  show(@Param('uid') uid: string, @Res({ passthrough: true }) reply: FastifyReply): Promise<HttpResponse> {
    return this.pages.show(uid, new URLSearchParams(queryOf(reply.request)), reply).then(respond);
  }

  @Post(`${INTERACTION_PATH}/:uid`)
  @BrowserRoute('Takes the forms of those pages', { csrf: '…', step: 'allow' })
  submit(
    @Param('uid') uid: string,
    @Body() form: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<HttpResponse> {
    return this.pages.submit(uid, new URLSearchParams(form), reply).then(respond);
  }

  /** The cookie that ties a sign-in to its browser is sent only to that sign-in's own path. */
  @Get(IDP_CALLBACK_PATH)
  @BrowserRoute('Where the identity provider sends the browser back')
  callback(@Req() request: FastifyRequest): HttpResponse {
    const query = new URLSearchParams(queryOf(request));
    const [, uid] = /^([\w-]{1,64})\.\w+$/.exec(query.get('state') ?? '') ?? [];
    if (!uid) throw new Invalid('The identity provider did not send back the state that it was given.');
    return redirect(`${this.url.base}${INTERACTION_PATH}/${uid}?${query.toString()}`);
  }
}

/** The status is 303, so that a browser does not send a password on to where it is redirected. */
function redirect(location: string, headers?: HttpResponse['headers']): HttpResponse {
  return new HttpResponse(303, undefined, { ...PAGE_HEADERS, ...headers, location });
}

function respond(step: BrowserStep): HttpResponse {
  if ('redirectTo' in step) return redirect(step.redirectTo);
  const headers = { ...PAGE_HEADERS, 'content-type': `${HTML_TYPE}; charset=utf-8` };
  return new HttpResponse(step.refusal ? httpStatusOf(step.refusal) : 200, step.html, headers);
}

function passOn({ statusCode, headers, body }: ProviderResponse): HttpResponse {
  const { location, 'set-cookie': set = [], 'content-type': type } = headers;
  const cookies = { 'set-cookie': [set].flat().filter((one) => !one.startsWith('_session')) };
  if (location) return redirect(location, cookies);
  return new HttpResponse(statusCode, body, { ...cookies, 'content-type': String(type) });
}
