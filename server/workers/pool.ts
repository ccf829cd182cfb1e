/** Runs CPU-heavy work on other threads, so that devices are always answered. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Fault } from '../errors.js';
import { distDir } from '../paths.js';
import { startHelper, type Helper } from './helper.js';
import type { HelperSettings, Reply, Request } from './messages.js';
import type { Tasks } from './tasks.js';
import { createTurns } from './turns.js';

export type { Tasks };

export interface Workers {
  /** The input is copied. Byte arrays come back as Uint8Array, and may be views on a larger buffer. */
  run<K extends keyof Tasks>(task: K, input: Parameters<Tasks[K]>[0]): Promise<Awaited<ReturnType<Tasks[K]>>>;
  /** Lets running tasks finish, and refuses those that wait. */
  close(): Promise<void>;
}

export interface WorkerOptions extends Partial<HelperSettings> {
  /** After this long with nothing to do, the threads and their libraries go away. */
  idleMs?: number;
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
  let helper: Helper | undefined;
  let closing: Promise<void> | undefined;

  async function dispatch(request: Request): Promise<Reply> {
    if (closing) throw new Fault('unavailable', 'The server is shutting down');
    if (!helper?.usable) helper = startHelper({ threads, taskLimitMs, entry }, idleMs);
    const reply = helper.ask(request);
    running.add(reply);
    return reply.finally(() => running.delete(reply));
  }

  return {
    async run<K extends keyof Tasks>(task: K, input: Parameters<Tasks[K]>[0]): Promise<Awaited<ReturnType<Tasks[K]>>> {
      const reply = await inTurn(() => dispatch({ task, input }));
      if ('output' in reply) return reply.output as Awaited<ReturnType<Tasks[K]>>;
      throw new Fault(reply.fault.code, reply.fault.message, { field: reply.fault.field });
    },
    close: () => (closing ??= Promise.allSettled(running).then(() => helper?.stop())),
  };
}
