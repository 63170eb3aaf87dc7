import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ErrorForms, PublicUrl } from '#http';
import { auditContext, Invalid } from '#platform';
import { dropOwnResource } from '../oauth/own-resource.js';
import { INTERACTION_PATH, IDP_CALLBACK_PATH, OAUTH_ROUTES, type OAuthErrorDto } from '../oauth/oauth.dto.js';
import { type ProviderResponse, ProviderHostService } from '../oauth/provider-host.service.js';
import { errorPage, HTML_TYPE } from './html.js';

/** The authorization endpoint: the provider checks the request, and later sends the browser back with the code. */
@Injectable()
export class AuthorizationService implements OnModuleInit {
  constructor(
    private readonly host: ProviderHostService,
    private readonly forms: ErrorForms,
    private readonly url: PublicUrl,
  ) {}

  onModuleInit(): void {
    for (const path of [OAUTH_ROUTES.authorization, INTERACTION_PATH, IDP_CALLBACK_PATH])
      this.forms.register(path, errorPage);
  }

  start(query: string): Promise<ProviderResponse> {
    const parameters = new URLSearchParams(query);
    // There is no session, so the user always chooses the account.
    const prompts = parameters.getAll('prompt').map((prompt) => prompt.replace('select_account', '').trim());
    // Consent is always asked. Unless told so, the provider drops offline_access, which SMART requests without a
    // prompt.
    const added = /none|consent/.test(String(prompts)) ? [] : ['consent'];
    if (prompts.length < 2) parameters.set('prompt', [...prompts, ...added].join(' ').trim());
    dropOwnResource(parameters, this.url.base);
    return this.pass(`${OAUTH_ROUTES.authorization}?${parameters.toString()}`);
  }

  finish(uid: string, cookie: string | undefined): Promise<ProviderResponse> {
    return this.pass(`${OAUTH_ROUTES.authorization}/${encodeURIComponent(uid)}`, cookie);
  }

  private async pass(path: string, cookie?: string): Promise<ProviderResponse> {
    const response = await this.host.call(path, { cookie });
    const { location, 'content-type': type } = response.headers;
    const redirectedError = /[?&#]error=(\w+)/.exec(location ?? '')?.[1];
    if (redirectedError) auditContext().deny(redirectedError);
    // With response_mode=form_post, the response is a page whose script submits it to the app.
    if (location || String(type).startsWith(HTML_TYPE)) return response;
    const { error, error_description = error } = response.json<OAuthErrorDto>();
    auditContext().deny(error);
    throw new Invalid(`The application's request cannot be used: ${error_description}.`);
  }
}
