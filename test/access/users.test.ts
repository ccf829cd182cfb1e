import { expect, test } from 'vitest';
import { listAudit } from '../../server/access/audit.js';
import { listUsers } from '../../server/access/users.js';
import { startTestServer } from '../support/server.js';
import { PASSWORD, addUser, signedIn, visitor } from '../support/visitor.js';

const { url, ctx } = await startTestServer();
const chief = await addUser(ctx, 'Chief', 'admin');
const admin = await signedIn(url, 'Chief');

test('an admin creates, lists, changes and deletes a user, and each change is audited', async () => {
  const name = `O'Brien; <b>%`;
  const user = await (await admin.call('POST', '/users', { name, role: 'viewer', password: PASSWORD })).json();
  expect(user).toEqual({ id: expect.any(Number), name, role: 'viewer', createdAt: expect.any(String) });
  expect(await (await admin.call('GET', '/users')).json()).toEqual([chief, user]);
  const changed = await admin.call('PATCH', `/users/${user.id}`, {
    role: 'technologist',
    password: 'another password',
  });
  expect(await changed.json()).toEqual({ ...user, role: 'technologist' });
  expect((await admin.call('DELETE', `/users/${user.id}`)).status).toBe(204);
  expect((await admin.call('DELETE', `/users/${user.id}`)).status).toBe(404);

  const { items } = await listAudit(ctx, { text: 'Chief', action: 'configured', limit: 10, offset: 0 });
  expect(items.map((event) => event.detail).reverse()).toEqual([
    `Created user ${name} as viewer`,
    `Changed user ${name} from viewer to technologist`,
    `Changed the password of user ${name}`,
    `Deleted user ${name}`,
  ]);
});

test.each([
  [{ name: 'CHIEF' }, 409, 'name'],
  [{ name: '  ' }, 400, 'name'],
  [{ name: 'two\nlines' }, 400, 'name'],
  [{ name: 'Command Line' }, 400, 'name'],
  [{ name: 'backup (token)' }, 400, 'name'],
  [{ role: 'root' }, 400, 'role'],
  [{ password: 'short' }, 400, 'password'],
])('a new user with %j is refused', async (fields, status, field) => {
  const response = await admin.call('POST', '/users', { name: 'New', role: 'viewer', password: PASSWORD, ...fields });
  expect([response.status, (await response.json()).error.field]).toEqual([status, field]);
});

test('a change of role takes effect in an open session, and deletion ends it', async () => {
  const { id } = await addUser(ctx, 'Otto', 'admin');
  const otto = await signedIn(url, 'Otto');
  expect((await otto.call('GET', '/users')).status).toBe(200);
  await admin.call('PATCH', `/users/${id}`, { role: 'technologist' });
  expect((await otto.call('GET', '/users')).status).toBe(403);
  await admin.call('DELETE', `/users/${id}`);
  expect((await otto.call('GET', '/users')).status).toBe(401);
});

test("setting a password ends the user's sessions, but not the one that asked", async () => {
  const { id } = await addUser(ctx, 'Lise');
  const lise = await signedIn(url, 'Lise');
  for (const each of [id, chief.id]) await admin.call('PATCH', `/users/${each}`, { password: 'another password' });
  expect(await lise.whoAmI()).toBeNull();
  expect(await admin.whoAmI()).not.toBeNull();
  expect((await lise.signIn('Lise', 'another password')).status).toBe(200);
});

test('the last admin can be neither deleted nor demoted', async () => {
  expect((await admin.call('DELETE', `/users/${chief.id}`)).status).toBe(409);
  expect((await admin.call('PATCH', `/users/${chief.id}`, { role: 'viewer' })).status).toBe(409);
  expect((await admin.call('PATCH', `/users/${chief.id}`, { role: 'admin' })).status).toBe(200);
});

test('one of two admins remains when both are removed at once', async () => {
  const server = await startTestServer();
  const [one, two] = [await addUser(server.ctx, 'One', 'admin'), await addUser(server.ctx, 'Two', 'admin')];
  const headers = { authorization: `Bearer ${await server.token('admin')}` };
  await Promise.all([
    visitor(server.url).call('DELETE', `/users/${one.id}`, undefined, headers),
    visitor(server.url).call('PATCH', `/users/${two.id}`, { role: 'viewer' }, headers),
  ]);
  expect((await listUsers(server.ctx)).filter((user) => user.role === 'admin')).toHaveLength(1);
});
