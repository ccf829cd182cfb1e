import { expect, test } from 'vitest';
import { startTestServer } from '../support/server.js';
import { PASSWORD, addUser, signedIn, visitor } from '../support/visitor.js';

const server = await startTestServer();
await addUser(server.ctx, 'Chief', 'admin');
const admin = await signedIn(server.url, 'Chief');

const change = async (headers: Record<string, string>) =>
  (await admin.call('POST', '/tokens', { name: 'made', role: 'viewer' }, headers)).status;

test.each<[string, Record<string, string>]>([
  ['our own page', { 'sec-fetch-site': 'same-origin', origin: server.url }],
  ['our own page over plain HTTP', { origin: server.url }],
  ['our own page behind a proxy that rewrites Host', { 'sec-fetch-site': 'same-origin', origin: 'https://pacs.test' }],
  ['a script', {}],
])('%s may make a change', async (_who, headers) => {
  expect(await change(headers)).toBe(200);
});

test.each<[string, Record<string, string>]>([
  ['another site', { 'sec-fetch-site': 'cross-site' }],
  ['a sibling host or port', { 'sec-fetch-site': 'same-site' }],
  ['another site over plain HTTP', { origin: 'http://other.test' }],
  ['another port over plain HTTP', { origin: 'http://127.0.0.1:1' }],
  ['a sandboxed page', { origin: 'null' }],
])('%s may not', async (_who, headers) => {
  expect(await change(headers)).toBe(403);
});

test('another site may link to us', async () => {
  expect((await admin.call('GET', '/tokens', undefined, { 'sec-fetch-site': 'cross-site' })).status).toBe(200);
});

test('another site can neither sign someone in nor store objects', async () => {
  const headers = { 'sec-fetch-site': 'cross-site' };
  const signIn = await visitor(server.url).call('POST', '/session', { name: 'Chief', password: PASSWORD }, headers);
  expect(signIn.status).toBe(403);
  expect((await server.fetch('/dicom-web/studies', { method: 'POST', headers })).status).toBe(403);
});
