/** DCMTK's programs as the peers of a test server. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { vi } from 'vitest';
import { whenFileEnds } from './clean-up.js';
import { register } from './querying.js';
import type { TestServer } from './server.js';
import { freePort, run, tempDir } from './tools.js';

/** Calls as DCMTK. `files` are those that the program wrote, and `statuses` those of the responses that it got. */
export async function callWith(tool: string, port: number, args: string[], keys: string[] = []) {
  const cwd = tempDir();
  const address = ['-d', '-aet', 'DCMTK', '-aec', 'PHOTOPEAK', '127.0.0.1', String(port)];
  const { code, stdout, stderr } = await run(tool, [...address, ...args, ...keys.flatMap((key) => ['-k', key])], {
    cwd,
  });
  const log = stdout + stderr;
  const statuses = [...log.matchAll(/DIMSE Status +: 0x(\w{4})/g)].map(([, status]) => parseInt(status!, 16));
  return { code, log, statuses, files: filesOf(cwd) };
}

let started = 0;

/** Registered with the server. storescp listens on every interface, and has no option against that. */
export async function startStorescp(server: TestServer, args: string[], details: object = {}) {
  const [folder, port, title] = [tempDir(), await freePort(), `STORESCP${++started}`];
  const child = spawn('storescp', ['--bit-preserving', '-od', folder, ...args, String(port)], {
    stdio: 'ignore',
    env: { ...process.env, TCP_NODELAY: '1' },
  });
  const exited = once(child, 'close');
  whenFileEnds(() => (child.kill('SIGKILL'), exited));
  const listens = async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  };
  await vi.waitFor(listens, { timeout: 15_000, interval: 20 });
  await register(server, title, { port, ...details });
  return { title, files: () => filesOf(folder) };
}

const filesOf = (folder: string) =>
  readdirSync(folder)
    .sort()
    .map((name) => ({ name, path: join(folder, name), bytes: readFileSync(join(folder, name)) }));
