import { expect, test } from 'vitest';
import { createSetupSecret } from '../../server/access/setup.js';
import { listUsers } from '../../server/access/users.js';
import { skipMinutes } from '../support/clock.js';
import { startTestServer } from '../support/server.js';
import { PASSWORD, addUser, visitor } from '../support/visitor.js';

async function newArchive() {
  const { url, ctx } = await startTestServer();
  const secret = await createSetupSecret(ctx);
  const setUp = (fields = {}, person = visitor(url)) =>
    person.call('POST', '/setup', { secret, name: 'Marie', password: PASSWORD, ...fields });
  return { url, ctx, setUp };
}

test('the link creates the first admin, signs them in, and is then spent', async () => {
  const { url, ctx, setUp } = await newArchive();
  const person = visitor(url);
  expect(await (await person.call('GET', '/session')).json()).toEqual({ user: null, needsSetup: true });

  const session = { user: { name: 'Marie', role: 'admin' }, needsSetup: false };
  expect(await (await setUp({}, person)).json()).toEqual(session);
  expect(await (await person.call('GET', '/session')).json()).toEqual(session);
  expect((await setUp({ name: 'Pierre' })).status).toBe(409);
  expect(await createSetupSecret(ctx)).toBeUndefined();
});

test('of simultaneous requests, with one link or several, one wins', async () => {
  const { ctx, setUp } = await newArchive();
  const secret = await createSetupSecret(ctx);
  const responses = await Promise.all([setUp({ name: 'a' }), setUp({ name: 'b' }), setUp({ name: 'c', secret })]);
  expect(responses.map((response) => response.status).sort()).toEqual([200, 409, 409]);
  expect(await listUsers(ctx)).toHaveLength(1);
});

test('a wrong secret or a short password is refused, and does not spend the link', async () => {
  const { setUp } = await newArchive();
  expect((await setUp({ secret: 'wrong' })).status).toBe(403);
  expect((await setUp({ secret: '' })).status).toBe(403);
  expect((await setUp({ password: 'short' })).status).toBe(400);
  expect((await setUp()).status).toBe(200);
});

test('a link lasts a day', async () => {
  const { setUp } = await newArchive();
  skipMinutes(24 * 60 + 1);
  expect((await (await setUp()).json()).error.message).toContain('expired');
});

test('a user added from the command line spends the link', async () => {
  const { ctx, setUp } = await newArchive();
  await addUser(ctx, 'Pierre', 'admin');
  expect((await setUp()).status).toBe(409);
});
