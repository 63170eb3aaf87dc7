import type { DomainError, ListedResident } from '#platform';
import { type Html, type HtmlPage, markup, page } from './html.js';
import { isOptional, wordsFor } from './scope-words.js';

export interface PageContext {
  app: string;
  action: string;
  csrf: string;
}

const form = ({ action, csrf }: PageContext, content: Html): Html =>
  markup`<form method="post" action="${action}"><input type="hidden" name="csrf" value="${csrf}">${content}</form>`;

const cancel = markup`<button class="plain" name="step" value="deny" formnovalidate>Cancel</button>`;

const describe = ({ name, birthDate }: ListedResident): string =>
  `${name || 'No name'}${birthDate ? `, born ${birthDate}` : ''}`;

export function signInPage(
  frame: PageContext,
  identityProvider: string | undefined,
  failed?: { username: string; refusal: DomainError },
): HtmlPage {
  const fields = markup`
<label for="username">Username</label>
<input id="username" name="username" value="${failed?.username}" autocomplete="username" autocapitalize="none" required autofocus>
<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password" required>
<button type="submit">Sign in</button>${cancel}`;
  const content = markup`<p>to continue to <strong>${frame.app}</strong></p>
${failed && markup`<p role="alert">${failed.refusal.message}</p>`}${form(frame, fields)}
${identityProvider && form(frame, markup`<button class="plain" name="step" value="idp">Sign in through ${identityProvider}</button>`)}`;
  return page('Sign in', content, failed?.refusal);
}

export function pickerPage(frame: PageContext, text: string, residents: ListedResident[], hasMore: boolean): HtmlPage {
  const search = markup`<label for="find">Name or national identifier</label>
<input id="find" name="find" value="${text}" maxlength="100" autocomplete="off" autofocus><button name="step" value="find">Find</button>${cancel}`;
  const choices = residents.map(
    (one) => markup`<li><button class="plain" name="resident" value="${one.id}">${describe(one)}</button></li>`,
  );
  const found =
    residents.length > 0
      ? form(frame, markup`<ul class="choices">${choices}</ul>`)
      : markup`<p role="status">No resident whom you may see was found.</p>`;
  return page(
    'Choose a resident',
    markup`<p><strong>${frame.app}</strong> works with one resident at a time.</p>${form(frame, search)}${found}
${hasMore && markup`<p>There are more. Find one by name.</p>`}`,
  );
}

export function consentPage(
  frame: PageContext,
  username: string,
  scopes: string[],
  staysSignedIn: string | undefined,
  resident?: ListedResident,
): HtmlPage {
  const fixed = scopes.filter((scope) => !isOptional(scope)).map((scope) => markup`<li>${wordsFor(scope)}</li>`);
  const optional = scopes
    .filter(isOptional)
    .map(
      (scope) =>
        markup`<label><input type="checkbox" name="scope" value="${scope}" checked><span>${wordsFor(scope)} <small>${scope}</small></span></label>`,
    );
  const fields = markup`${fixed.length > 0 && markup`<p>It will:</p><ul>${fixed}</ul>`}
${optional.length > 0 && markup`<fieldset><legend>As far as your roles allow, it may:</legend>${optional}</fieldset>`}
${staysSignedIn && markup`<p>It can stay signed in as you for up to ${staysSignedIn}.</p>`}
<button type="submit" name="step" value="allow">Allow</button><button class="plain" name="step" value="deny">Deny</button>`;
  return page(
    `Allow ${frame.app}?`,
    markup`<p>You are signed in as <strong>${username}</strong>.</p>
${resident && markup`<p>Resident: <strong>${describe(resident)}</strong></p>`}${form(frame, fields)}`,
  );
}
