import { createHash } from 'node:crypto';
import type { ErrorForm } from '#http';
import type { DomainError } from '#platform';

export const HTML_TYPE = 'text/html';

/** Markup. Anything else that goes into a template is text, and is escaped. */
export class Html {
  constructor(readonly text: string) {}
}

type Part = Html | string | false | null | undefined | Part[];

const render = (part: Part): string => {
  if (part instanceof Html) return part.text;
  if (Array.isArray(part)) return part.map(render).join('');
  return typeof part === 'string' ? part.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`) : '';
};

export function markup(fixed: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(fixed.map((text, index) => text + render(parts[index])).join(''));
}

const STYLE = `
body { font: 1rem/1.5 system-ui, sans-serif; color: #1b1f24; background: #f3f5f7; margin: 0 }
main { box-sizing: border-box; max-width: 30rem; margin: 2rem auto; padding: 1.5rem 2rem 2rem; background: #fff;
  border: 1px solid #d0d6dd; border-radius: .5rem; overflow-wrap: anywhere }
h1 { font-size: 1.4rem; margin: .25rem 0 1rem }
label, legend { display: block; margin-top: 1rem; font-weight: 600 }
input, button { box-sizing: border-box; font: inherit; border-radius: .25rem }
input:not([type=checkbox]) { width: 100%; padding: .6rem; border: 1px solid #6b7580 }
button { margin: 1rem .5rem 0 0; padding: .6rem 1.25rem; border: 1px solid #0b5394; background: #0b5394; color: #fff; cursor: pointer }
button.plain { background: #fff; color: #0b5394 }
:focus-visible { outline: 3px solid #b45309; outline-offset: 2px }
fieldset { border: 0; margin: 0; padding: 0 }
fieldset label { display: flex; gap: .6rem; align-items: baseline; margin-top: .5rem; font-weight: 400 }
ul { padding-left: 1.4rem }
ul.choices { list-style: none; padding: 0 }
ul.choices button { width: 100%; margin-top: .5rem; text-align: left }
small { color: #4b5560 }
[role=alert] { padding: .75rem; border-left: 4px solid #b3261e; background: #fdf0ef }`;

/** The policy has no `form-action`, as browsers apply that to the redirect back to the app. */
export const PAGE_HEADERS = {
  'content-security-policy': `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; base-uri 'none'; frame-ancestors 'none'`,
  'referrer-policy': 'no-referrer',
};

function documentOf(title: string, content: Html): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} – RAI API</title>
<style>${new Html(STYLE)}</style>
</head>
<body><main><small>RAI API</small><h1>${title}</h1>${content}</main></body>
</html>
`.text;
}

export interface HtmlPage {
  html: string;
  /** Why a form is shown again. It is not thrown, because counting the failed sign-in must commit. */
  refusal?: DomainError;
}

/** What the browser gets next. */
export type BrowserStep = HtmlPage | { redirectTo: string };

export function page(title: string, content: Html, refusal?: DomainError): HtmlPage {
  return { html: documentOf(title, content), refusal };
}

export const errorPage: ErrorForm = ({ message }, requestId) => ({
  type: HTML_TYPE,
  body: documentOf(
    'Signing in did not work',
    markup`<p role="alert">${message}</p><p>Go back to the application and start again.</p><p><small>Request ${requestId}</small></p>`,
  ),
});
