import { createClient, RaiError } from './index.js';

const URL_ = 'https://rai.example.org';
const json = (body, status = 200, headers = {}) => new Response(JSON.stringify(body), { status, headers });

/** No connection is made: `answers` are given in turn, and then `{ ok: true }`. */
function mocked(answers = [], options = {}) {
  const calls = [];
  const grants = [];
  async function fetch(request) {
    if (request.url.endsWith('/oauth/token')) {
      grants.push(Object.fromEntries(new URLSearchParams(await request.text())));
      return json({ access_token: `a${grants.length}`, refresh_token: `r${grants.length}`, expires_in: 3600 });
    }
    calls.push({ url: request.url, ...Object.fromEntries(request.headers), body: await request.text() });
    const answer = answers.shift() ?? json({ ok: true });
    if (answer instanceof Error) throw answer;
    return answer;
  }
  return {
    calls,
    grants,
    rai: createClient({ url: `${URL_}/`, auth: { clientId: 'c', clientSecret: 's' }, fetch, ...options }),
  };
}

it('gets one token for calls made at once, and another when that is refused', async () => {
  const { rai, calls, grants } = mocked([json({}, 401), json({}, 401)]);
  await Promise.all([rai.get('/v2/scales'), rai.get('/v2/scales')]);
  expect(calls.map(({ authorization }) => authorization)).toEqual(['Bearer a1', 'Bearer a1', 'Bearer a2', 'Bearer a2']);
  expect(grants).toEqual(Array(2).fill({ grant_type: 'client_credentials', client_id: 'c', client_secret: 's' }));
});

it("renews a user's token ahead of its end, and hands over the new pair", async () => {
  const kept = [];
  const tokens = { access_token: 'a0', refresh_token: 'r0', renew_at: 1 };
  const { rai, calls, grants } = mocked([], { auth: { clientId: 'c', tokens, onTokens: (pair) => kept.push(pair) } });
  await rai.get('/v2/scales');
  await rai.get('/v2/scales');
  expect(grants).toEqual([{ grant_type: 'refresh_token', refresh_token: 'r0', client_id: 'c' }]);
  expect([calls[0].authorization, kept]).toMatchObject(['Bearer a1', [{ refresh_token: 'r1' }]]);
});

it('repeats a POST with its body and one idempotency key', async () => {
  const { rai, calls } = mocked([new TypeError('fetch failed'), json({}, 500)]);
  expect(await rai.post('/v2/organization', { body: { name: 'Ward' } })).toEqual({ ok: true });
  expect(calls[0]).toMatchObject({ body: '{"name":"Ward"}', 'idempotency-key': expect.stringMatching(/^[\w-]{36}$/) });
  expect(calls).toEqual(Array(3).fill(calls[0]));
});

it.each([
  ['a bad request', 'post', [json({ detail: 'Wrong.' }, 400)], '400 Wrong.'],
  ['a patch that may have been applied', 'patch', [json({ issue: [{ diagnostics: 'Failed.' }] }, 500)], '500 Failed.'],
  ['a long wait', 'get', [json({ detail: 'Later.' }, 429, { 'retry-after': '61' })], '429 Later.'],
  [
    'the last retry',
    'get',
    [json({}, 503), new Response('<html>', { status: 502, statusText: 'Bad Gateway' })],
    '502 Bad Gateway',
  ],
])("gives up after %s, with the server's words", async (_, method, answers, message) => {
  const { rai, calls } = mocked([...answers], { retries: 1 });
  const error = await rai[method]('/v2/resident').catch((thrown) => thrown);
  expect([error instanceof RaiError, error.message, calls.length]).toEqual([true, message, answers.length]);
});

it('stops waiting when it is aborted', async () => {
  const { rai } = mocked([json({}, 429, { 'retry-after': '60' })]);
  await expect(rai.get('/v2/scales', { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

it('pages by the cursor alone, keeping its query and its own server', async () => {
  const link = '<https://other.example.org/v2/jobs?cursor=a%2Bb>; rel="next"';
  const { rai, calls } = mocked([json([1, 2], 200, { link }), json([3])]);
  const items = [];
  for await (const item of rai.all('/v2/jobs', { params: { query: { status: 'failed' } } })) items.push(item);
  expect([items, calls[1].url]).toEqual([[1, 2, 3], `${URL_}/v2/jobs?status=failed&cursor=a%2Bb`]);
});

it('sends a body that holds a file as a form', async () => {
  const { rai, calls } = mocked();
  await rai.post('/v2/extract', { body: { file: new File(['%PDF'], 'a.pdf'), language: 'fi' } });
  expect(calls[0]).toMatchObject({
    'content-type': expect.stringContaining('multipart/form-data'),
    body: expect.stringMatching(/filename="a.pdf".*%PDF.*name="language"/s),
  });
});
