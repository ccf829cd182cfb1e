import { expect, test } from 'vitest';
import { photopeak } from '../support/cli.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();

const token = (...args: string[]) => photopeak(['token', ...args, '--data', server.dataDir]);

async function whoIs(secret: string): Promise<unknown> {
  const response = await fetch(`${server.url}/api/session`, { headers: { authorization: `Bearer ${secret}` } });
  return (await response.json()).user;
}

test('a token is created, listed and revoked beside a running server', async () => {
  const created = await token('create', '--name', 'night job', '--role', 'technologist');
  expect(created).toEqual({ code: 0, stdout: expect.stringMatching(/^ppk_[\w-]{43}\n$/), stderr: '' });
  const secret = created.stdout.trim();
  expect(await whoIs(secret)).toEqual({ name: 'night job (token)', role: 'technologist' });

  const { stdout } = await token('list');
  expect(stdout).not.toContain(secret);
  const id = /^(\d+) +night job +technologist /m.exec(stdout)?.[1] ?? '';
  expect((await token('revoke', id)).code).toBe(0);
  expect(await whoIs(secret)).toBeNull();
});

test.each([
  [['create', '--name', 'job', '--role', 'root'], 'viewer, technologist, admin'],
  [['create', '--role', 'admin'], '--name'],
  [['revoke', '999'], 'There is no token 999'],
  [['revoke', 'job'], 'token list'],
])('token %j fails with one line', async (args, cause) => {
  const { code, stdout, stderr } = await token(...args);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(cause)]);
});
