import { expect, test } from 'vitest';
import { claimAttempt } from '../../server/access/attempts.js';
import { photopeak } from '../support/cli.js';
import { startTestServer } from '../support/server.js';
import { addUser, signedIn, visitor } from '../support/visitor.js';

const { url, ctx, dataDir } = await startTestServer();
await addUser(ctx, 'Chief', 'admin');

const user = (args: string[], input = '') => photopeak(['user', ...args, '--data', dataDir], { input });

test('a user added with a piped password is listed, and can sign in', async () => {
  expect((await user(['add', 'Irène', '--role', 'technologist'], ' spaces count \r\n')).code).toBe(0);
  expect((await user(['list'])).stdout).toMatch(/^Irène +technologist /m);
  expect((await visitor(url).signIn('Irène', ' spaces count ')).status).toBe(200);
});

test('a new password lets a locked-out admin in, and ends their sessions', async () => {
  const before = await signedIn(url, 'Chief');
  for (let n = 0; n < 10; n++) await claimAttempt(ctx.db, 'Chief', '127.0.0.1');
  expect((await user(['password', 'chief'], 'no newline at the end')).code).toBe(0);
  expect(await before.whoAmI()).toBeNull();
  expect((await visitor(url).signIn('Chief', 'no newline at the end')).status).toBe(200);
});

test.each([
  [['add', 'Otto', '--role', 'viewer'], 'short\n', 'at least 8 characters'],
  [['add', 'Otto', '--role', 'viewer'], '', 'standard input'],
  [['add', 'CHIEF', '--role', 'viewer'], 'long enough\n', 'exists'],
  [['password', 'nobody'], 'long enough\n', 'user list'],
])('user %j with input %j fails with one line', async (args, input, cause) => {
  const { code, stdout, stderr } = await user(args, input);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(cause)]);
});
