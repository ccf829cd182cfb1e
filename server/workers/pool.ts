/** Runs CPU-heavy work on other threads, so that devices are always answered. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Piscina } from 'piscina';
import { Fault } from '../errors.js';
import { distDir } from '../paths.js';
import { pack, type Reply, type Request } from './messages.js';
import type { Tasks } from './tasks.js';
import { createTurns } from './turns.js';

export type { Tasks };

export interface Workers {
  /** The input is copied. Byte arrays come back as Uint8Array, not Buffer. */
  run<K extends keyof Tasks>(task: K, input: Parameters<Tasks[K]>[0]): Promise<Awaited<ReturnType<Tasks[K]>>>;
  /** Lets running tasks finish, and refuses those that wait. */
  close(): Promise<void>;
}

export interface WorkerOptions {
  threads?: number;
  /** A thread with nothing to do ends after this long, and gives back the memory of its libraries. */
  idleMs?: number;
  /** Counted from when a task gets a thread. */
  taskLimitMs?: number;
  entry?: string;
}

export function createWorkers({
  threads = Math.min(availableParallelism(), 8),
  idleMs = 20_000,
  taskLimitMs = 60_000,
  entry = join(distDir, 'server/workers/worker.js'),
}: WorkerOptions = {}): Workers {
  // Tasks wait here and not in piscina, whose queue would use up their time limit.
  const inTurn = createTurns(threads);
  const running = new Set<Promise<Reply>>();
  let pool: Promise<Piscina> | undefined;
  let closing: Promise<void> | undefined;

  async function dispatch(request: Request): Promise<Reply> {
    if (closing) throw new Fault('unavailable', 'The server is shutting down');
    pool ??= startPool(entry, threads, idleMs);
    const reply = pool.then((started) => runLimited(started, request, taskLimitMs));
    running.add(reply);
    return reply.finally(() => running.delete(reply));
  }

  return {
    async run<K extends keyof Tasks>(task: K, input: Parameters<Tasks[K]>[0]): Promise<Awaited<ReturnType<Tasks[K]>>> {
      const reply = await inTurn(() => dispatch({ task, input }));
      if ('output' in reply) return reply.output as Awaited<ReturnType<Tasks[K]>>;
      throw new Fault(reply.fault.code, reply.fault.message, { field: reply.fault.field });
    },
    close: () => (closing ??= Promise.allSettled(running).then(async () => (await pool)?.destroy())),
  };
}

async function startPool(filename: string, maxThreads: number, idleTimeout: number): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  // Waiting on atomics would stop an idle thread's event loop, and with it the freeing of native memory.
  const pool = new Piscina({
    filename,
    minThreads: 0,
    maxThreads,
    idleTimeout,
    atomics: 'disabled',
    recordTiming: false,
  });
  // A thread that dies between tasks harms none, and an unheard error event would end the process.
  return pool.on('error', () => undefined);
}

async function runLimited(pool: Piscina, request: Request, limitMs: number): Promise<Reply> {
  const { value, transferList } = pack(request);
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), limitMs);
  try {
    return (await pool.run(value, { transferList, signal: limit.signal })) as Reply;
  } catch (error) {
    if (!limit.signal.aborted) throw error;
    throw new Fault('unavailable', `The task ${request.task} was stopped after ${limitMs / 1000} s`);
  } finally {
    clearTimeout(timer);
  }
}
