/** The entry of the helper process, which hands each task to a thread. */
import { Piscina } from 'piscina';
import { messageOf } from '../errors.js';
import { pack, type FromHelper, type HelperSettings, type Reply, type Request, type ToHelper } from './messages.js';

const { threads, taskLimitMs, entry } = JSON.parse(process.argv[2] ?? '') as HelperSettings;

const pool = new Piscina({
  filename: entry,
  minThreads: 0,
  maxThreads: threads,
  // The server ends this whole process when it is idle.
  idleTimeout: Infinity,
  // Waiting on atomics would stop a thread's event loop between tasks, and with it the freeing of native memory.
  atomics: 'disabled',
  recordTiming: false,
});
// A thread that dies between tasks harms none, and an unheard error event would end the process.
pool.on('error', () => undefined);

// A terminal or a service manager signals the whole group, and the server still needs its running tasks then.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.on('disconnect', () => process.exit());
process.on('message', ({ id, request }: ToHelper) => {
  runLimited(request).then(
    (reply) => answer({ id, reply }),
    (error: unknown) => answer({ id, error: cloneable(error) }),
  );
});

function answer(message: FromHelper): void {
  // Sending fails only when the server has gone.
  process.send?.(message, undefined, undefined, () => undefined);
}

/** What a dying thread throws only looks like an Error, and cloning it would lose its message. */
function cloneable(error: unknown): Error {
  return Object.assign(new Error(messageOf(error)), error instanceof Error ? { stack: error.stack } : {});
}

async function runLimited(request: Request): Promise<Reply> {
  const { value, transferList } = pack(request);
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), taskLimitMs);
  try {
    return (await pool.run(value, { transferList, signal: limit.signal })) as Reply;
  } catch (error) {
    if (!limit.signal.aborted) throw error;
    const message = `The task ${request.task} was stopped after ${taskLimitMs / 1000} s`;
    return { fault: { code: 'unavailable', message, field: undefined } };
  } finally {
    clearTimeout(timer);
  }
}
