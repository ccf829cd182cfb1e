import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND_LINE, listAudit } from '../../server/access/audit.js';
import { createToken, listTokens } from '../../server/access/tokens.js';
import { skipMinutes } from '../support/clock.js';
import { startTestServer } from '../support/server.js';
import { addUser, signedIn } from '../support/visitor.js';

const { url, ctx } = await startTestServer();
await addUser(ctx, 'Chief', 'admin');
const admin = await signedIn(url, 'Chief');

const use = (secret: string, path = '/openapi.json', method = 'GET') =>
  fetch(`${url}/api${path}`, { method, headers: { authorization: `Bearer ${secret}` } });

test('a token is shown once, works until it is revoked, and is audited as a token', async () => {
  const { secret, ...token } = await (await admin.call('POST', '/tokens', { name: 'nightly', role: 'admin' })).json();
  expect(token).toMatchObject({ name: 'nightly', role: 'admin', lastUsedAt: null });
  expect(await (await admin.call('GET', '/tokens')).json()).toEqual([token]);

  expect((await use(secret, `/tokens/${token.id}`, 'DELETE')).status).toBe(204);
  expect((await use(secret)).status).toBe(401);
  expect((await admin.call('DELETE', `/tokens/${token.id}`)).status).toBe(404);
  expect((await listAudit(ctx, { limit: 2, offset: 0 })).items).toMatchObject([
    { actor: 'nightly (token)', detail: `Revoked token ${token.id}, nightly` },
    { actor: 'Chief', detail: `Created token ${token.id}, nightly, as admin` },
  ]);
});

test('its last use is written once in five minutes, not at each request', async () => {
  const { id, secret } = await createToken(ctx, COMMAND_LINE, { name: 'often', role: 'viewer' });
  const useAfter = async (minutes: number) => {
    skipMinutes(minutes);
    await use(secret);
    return (await listTokens(ctx)).find((token) => token.id === id)?.lastUsedAt;
  };
  const first = await useAfter(0);
  expect(first).toBe(new Date().toISOString());
  expect(await useAfter(4)).toBe(first);
  expect(await useAfter(2)).toBe(new Date().toISOString());
});

test('a session is recognised without a write', async () => {
  await sql`pragma query_only = on`.execute(ctx.db);
  onTestFinished(async () => void (await sql`pragma query_only = off`.execute(ctx.db)));
  expect((await admin.call('GET', '/tokens')).status).toBe(200);
});
