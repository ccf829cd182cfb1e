import { expect, test } from 'vitest';
import { startTestServer } from '../support/server.js';
import { PASSWORD, addUser, signedIn, visitor } from '../support/visitor.js';

const server = await startTestServer();
const token = await server.token('viewer');
await addUser(server.ctx, 'Marie');

const basic = (pair: string) => `Basic ${Buffer.from(pair).toString('base64')}`;
const get = (headers: Record<string, string>) => fetch(`${server.url}/api/openapi.json`, { headers });

test.each([
  ['as Bearer', `Bearer ${token}`],
  ['with the scheme in another case', `bearer ${token}`],
  ['as the Basic password', basic(`anyone:${token}`)],
  ['as the Basic password with no name', basic(`:${token}`)],
])('a token is accepted %s', async (_how, authorization) => {
  expect((await get({ authorization })).status).toBe(200);
});

test.each([
  ['a wrong token', `Bearer ${token}x`],
  ['an empty token', 'Bearer'],
  ['a malformed Basic value', 'Basic %%%'],
  ['another scheme', `Digest ${token}`],
  ["a user's password, which would escape the limit on attempts", basic(`Marie:${PASSWORD}`)],
])('%s is refused', async (_what, authorization) => {
  const response = await get({ authorization });
  expect(response.status).toBe(401);
  expect((await response.json()).error).toMatchObject({
    code: 'unauthenticated',
    message: expect.stringContaining('token'),
  });
});

test("a proxy's own Basic credentials do not hide the session", async () => {
  const { cookie } = await signedIn(server.url, 'Marie');
  expect((await get({ cookie, authorization: basic('proxy:secret') })).status).toBe(200);
});

test.each([
  ['a script', 'Basic', { 'user-agent': 'curl/8.5.0' }],
  ['a page on loopback or HTTPS', 'Bearer', { 'sec-fetch-site': 'same-origin' }],
  ['a page over plain HTTP', 'Bearer', { 'user-agent': 'Mozilla/5.0 (X11; Linux x86_64)' }],
])('%s is challenged with %s', async (_who, scheme, headers) => {
  expect((await get(headers)).headers.get('www-authenticate')).toBe(`${scheme} realm="Photopeak"`);
});

test.each([
  ['GET', '/users'],
  ['POST', '/users'],
  ['PATCH', '/users/1'],
  ['DELETE', '/users/1'],
  ['GET', '/tokens'],
  ['POST', '/tokens'],
  ['DELETE', '/tokens/1'],
  ['GET', '/audit'],
])('%s %s is for admins alone', async (method, path) => {
  expect((await visitor(server.url).call(method, path)).status).toBe(401);
  const response = await server.fetch(`/api${path}`, { method }, 'technologist');
  expect(response.status).toBe(403);
  expect((await response.json()).error.message).toBe('This needs the admin role, and yours is technologist');
});
