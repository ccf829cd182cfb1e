import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Fault } from '../../server/errors.js';
import { distDir } from '../../server/paths.js';
import { pack } from '../../server/workers/messages.js';
import { createWorkers, type WorkerOptions } from '../../server/workers/pool.js';
import { createTurns } from '../../server/workers/turns.js';
import { encoded } from '../dicom/pixels/encode.js';
import { formatOf, frameOf } from '../dicom/pixels/frames.js';
import { run } from '../support/tools.js';

function start(options?: WorkerOptions) {
  const workers = createWorkers(options);
  onTestFinished(() => workers.close());
  return workers;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

const frame = frameOf(
  Uint16Array.from({ length: 1024 }, (_, at) => at + 3),
  { rows: 32 },
);
const rendering = { frame, metadata: {}, frameIndex: 0, options: { mediaType: 'image/png' } } as const;

it('decodes, measures and renders', async () => {
  const workers = start();
  const decoded = await workers.run('decodeFrame', await encoded(frame, '4.80'));
  expect(decoded).toEqual(frame);
  expect(await workers.run('frameRange', decoded)).toEqual({ min: 3, max: 1026 });
  expect(Buffer.from(await workers.run('renderFrame', rendering)).toString('latin1', 1, 4)).toBe('PNG');
});

it('keeps the class, code, message and field of a Fault', async () => {
  const options = { mediaType: 'image/jpeg', quality: 0 } as const;
  const error: unknown = await start()
    .run('renderFrame', { ...rendering, options })
    .catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(Fault);
  expect(error).toMatchObject({
    code: 'invalid',
    field: 'quality',
    message: 'The quality must be a whole number from 1 to 100',
  });
});

it('sends only the bytes of a view, and leaves the buffer under it usable', async () => {
  const whole = Buffer.from([99, 4, 7, 99]);
  const input = { bytes: whole.subarray(1, 3), format: formatOf({ columns: 2 }) };
  expect(pack([input]).transferList.map(({ byteLength }) => byteLength)).toEqual([2]);
  expect(await start().run('frameRange', input)).toEqual({ min: 4, max: 7 });
  expect([...whole]).toEqual([99, 4, 7, 99]);
});

it('finishes a running task when it closes, and refuses those that wait or come later', async () => {
  const workers = start({ threads: 1 });
  const tasks = Promise.allSettled([workers.run('frameRange', frame), workers.run('frameRange', frame)]);
  await workers.close();
  expect(await tasks).toMatchObject([{ value: { max: 1026 } }, { reason: { code: 'unavailable' } }]);
  await expect(workers.run('frameRange', frame)).rejects.toMatchObject({ code: 'unavailable' });
});

it('loads no library in the server, prints nothing, and lets the process end', async () => {
  const script = `
    const { createWorkers } = await import(${JSON.stringify(pathToFileURL(join(distDir, 'server/workers/pool.js')))});
    const { createRequire } = await import('node:module');
    const loaded = () => ['piscina', 'sharp', 'dcmjs'].filter((name) =>
      Object.keys(createRequire(process.cwd() + '/').cache).some((path) => path.includes('node_modules/' + name)));
    const workers = createWorkers({ idleMs: 1e9 });
    const input = ${JSON.stringify(await encoded(frame, '4.70'))};
    const bytes = Uint8Array.from(input.bytes.data);
    const cut = await workers.run('decodeFrame', { ...input, bytes: bytes.subarray(0, -50) }).catch(({ code }) => code);
    const frame = await workers.run('decodeFrame', { ...input, bytes });
    await workers.run('renderFrame', { frame, metadata: {}, frameIndex: 0, options: { mediaType: 'image/jpeg' } });
    console.log(JSON.stringify([cut, loaded()]));`;
  const result = await run(process.execPath, ['--eval', `(async () => { ${script} })()`]);
  expect(result).toEqual({ code: 0, stdout: '["unreadable",[]]\n', stderr: '' });
});

describe('a thread', () => {
  function misbehaving(options: WorkerOptions) {
    const workers = start({ entry: fileURLToPath(new URL('misbehaving-worker.js', import.meta.url)), ...options });
    return (action: string): Promise<unknown> => workers.run('frameRange', action as never);
  }

  it.each([
    ['exit', /exited/],
    ['kill its process', /ended \(SIGKILL\)/],
    ['throw', /A bug/],
    ['throw later', /JSON/],
    ['spin', /stopped after 5 s/],
  ])('that is told to %s fails that task alone', async (action, message) => {
    const ask = misbehaving({ threads: 1, taskLimitMs: 5000 });
    const [before, failed, after] = [ask('answer'), ask(action), ask('answer')];
    await expect(failed).rejects.toThrow(message);
    expect(await Promise.all([before, after])).toEqual([expect.any(Number), expect.any(Number)]);
  });

  it('is in a process that is used again while there is work, and ends when there is none', async () => {
    const kept = misbehaving({});
    expect(await kept('answer')).toBe(await kept('answer'));
    const ask = misbehaving({ idleMs: 1 });
    const first = (await ask('answer')) as number;
    await expect.poll(() => isAlive(first)).toBe(false);
    expect(await ask('answer')).not.toBe(first);
  });

  it.each(['SIGINT', 'SIGTERM'])(
    'outlasts a %s to the process group, so that work in flight can finish',
    async (signal) => {
      const ask = misbehaving({});
      const helper = (await ask('answer')) as number;
      process.kill(helper, signal);
      expect(await ask('answer')).toBe(helper);
    },
  );
});

it('takes turns in order, and never more than the limit at once', async () => {
  const inTurn = createTurns(2);
  const log: string[] = [];
  const work = async (name: string) => {
    log.push(`+${name}`);
    await sleep(0);
    log.push(`-${name}`);
    if (name === 'a') throw new Error('A failure gives up its turn too');
  };
  await Promise.allSettled(['a', 'b', 'c', 'd'].map((name) => inTurn(() => work(name))));
  expect(log.join(' ')).toBe('+a +b -a +c -b +d -c -d');
});
