import { checkAgainstContract } from './contract.js';
import { ADMIN_PASSWORD, BOOTSTRAP_SECRET } from './process.js';

export const BOOTSTRAP = { client_id: 'bootstrap', client_secret: BOOTSTRAP_SECRET };

/** Calls to one server with one token. A body is sent as JSON unless it is a Buffer or a form. */
export function apiOf(url, token) {
  async function call(method, path, body, headers = {}) {
    const isRaw =
      body === undefined || Buffer.isBuffer(body) || body instanceof URLSearchParams || body instanceof FormData;
    const target = new URL(path, url);
    const response = await fetch(target, {
      method,
      redirect: 'manual',
      body: isRaw ? body : JSON.stringify(body),
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(!isRaw && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    const text = await response.text();
    const type = response.headers.get('content-type')?.split(';')[0];
    const answer = {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      cookies: response.headers.getSetCookie(),
      type,
      body: /[/+]json$/.test(type) && text ? JSON.parse(text) : text,
      next: /<(.+)>; rel="next"/.exec(response.headers.get('link'))?.[1],
    };
    checkAgainstContract(method, target.pathname, answer);
    return answer;
  }

  /** For setting up: gives the body, and throws unless the call succeeded. */
  async function must(method, path, body, headers) {
    const answer = await call(method, path, body, headers);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  return {
    url,
    token,
    call,
    must,
    get: (path, headers) => call('GET', path, undefined, headers),
    post: (path, body, headers) => call('POST', path, body, headers),
    put: (path, body, headers) => call('PUT', path, body, headers),
    patch: (path, body, headers) => call('PATCH', path, body, headers),
    delete: (path, headers) => call('DELETE', path, undefined, headers),
    read: (path) => must('GET', path),
    async allPages(path, body) {
      const items = [];
      for (let next = path; next;) {
        const page = await call(body ? 'POST' : 'GET', next, body);
        items.push(...page.body);
        next = page.next;
      }
      return items;
    },
  };
}

export function oauth(url, endpoint, form, headers) {
  return apiOf(url).post(`/oauth/${endpoint}`, new URLSearchParams(form), headers);
}

async function withToken(url, form) {
  return apiOf(url, (await apiOf(url).must('POST', '/oauth/token', new URLSearchParams(form))).access_token);
}

export const asClient = (url, { client_id, client_secret } = BOOTSTRAP, more = {}) =>
  withToken(url, { grant_type: 'client_credentials', client_id, client_secret, ...more });

export const asUser = (url, { username, password }, more = {}) =>
  withToken(url, { grant_type: 'password', ...BOOTSTRAP, username, password, ...more });

export const asAdmin = (url) => asUser(url, { username: 'admin', password: ADMIN_PASSWORD });

export const badFields = ({ body }) => body.errors.map(({ field }) => field).sort();
export const statuses = (answers) => answers.map(({ status }) => status).sort();
export const ids = (items) => items.map(({ id }) => id);
export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
