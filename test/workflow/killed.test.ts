import { expect, it } from 'vitest';
import { photopeak, spawnServer } from '../support/cli.js';
import { camera, digest, sample, send } from '../support/receiving.js';
import { freePort, tempDir } from '../support/tools.js';
import { addDevice, jobsOf, scriptedPeer, until } from './network.js';

it('delivers every routed object though the destination is down and the server is killed in mid-queue', async () => {
  const [data, port] = [tempDir(), await freePort()];
  const token = (
    await photopeak(['token', 'create', '--data', data, '--name', 'test', '--role', 'admin'])
  ).stdout.trim();
  let server = await spawnServer(data);
  async function api(path: string, method = 'GET', body?: unknown) {
    const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
    return (await fetch(`${server.url}/api${path}`, { method, headers, body: JSON.stringify(body) })).json();
  }
  const kill = () => (server.child.kill('SIGKILL'), server.exited);
  await api('/rules', 'POST', { name: 'All', deviceId: (await addDevice({ api }, { port })).id });

  const samples = Array.from({ length: 40 }, (_, at) =>
    sample({ StudyInstanceUID: `2.25.${at % 4}`, SeriesInstanceUID: `2.25.1${at % 4}` }),
  );
  const peer = await camera(server.dicomPort);
  for (const [at, one] of samples.entries()) {
    if (at === 30) await until(async () => (await jobsOf({ api })).some(({ attempts }) => attempts > 0));
    expect((await send(peer, one)).status).toBe(0);
  }
  await kill();

  // The second kill comes while an object is unanswered, so that object does not count as delivered.
  const delivered = new Map<string | undefined, string | undefined>();
  let stalled = false;
  await scriptedPeer(
    {
      answer({ sopInstance, data: bytes }) {
        if (delivered.size === 15 && !stalled) return void (stalled = true);
        delivered.set(sopInstance, digest(bytes));
        return 0;
      },
    },
    port,
  );
  server = await spawnServer(data);
  await until(() => stalled);
  await kill();

  server = await spawnServer(data);
  await until(async () => (await jobsOf({ api })).every(({ state }) => state === 'done'));
  expect(delivered).toEqual(new Map(samples.map((one) => [one.instance, digest(one.data)])));
});
