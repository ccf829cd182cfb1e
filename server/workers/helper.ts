/**
 * The worker threads live in a process of their own. In the server's, the allocator would keep about 100 MB of
 * theirs after they had ended, and a fault in a native library would take the archive down.
 */
import { fork } from 'node:child_process';
import { join } from 'node:path';
import { Fault } from '../errors.js';
import { distDir } from '../paths.js';
import type { FromHelper, HelperSettings, Reply, Request, ToHelper } from './messages.js';

export interface Helper {
  /** False once it has ended, or has been told to. */
  readonly usable: boolean;
  ask(request: Request): Promise<Reply>;
  stop(): void;
}

/** The helper ends by itself after `idleMs` without a task, and keeps the server's process alive only during one. */
export function startHelper(settings: HelperSettings, idleMs: number): Helper {
  const child = fork(join(distDir, 'server/workers/helper-main.js'), [JSON.stringify(settings)], {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const pending = new Map<number, (message: FromHelper) => void>();
  let usable = true;
  let lastId = 0;
  let idle: NodeJS.Timeout | undefined;

  function stop(): void {
    usable = false;
    clearTimeout(idle);
    child.kill('SIGKILL');
  }

  function fail(reason: string): void {
    stop();
    const error = new Fault('unavailable', `The worker process ended (${reason})`);
    for (const [id, settle] of pending) settle({ id, error });
  }

  function followLoad(): void {
    clearTimeout(idle);
    for (const handle of [child, child.channel]) handle?.[pending.size > 0 ? 'ref' : 'unref']();
    if (usable && pending.size === 0) idle = setTimeout(stop, idleMs).unref();
  }

  child.on('message', (message: FromHelper) => pending.get(message.id)?.(message));
  child.on('exit', (code, signal) => fail(signal ?? `code ${code}`));
  child.on('error', (error) => fail(error.message));

  return {
    get usable() {
      return usable;
    },
    async ask(request) {
      const id = ++lastId;
      try {
        const message = await new Promise<FromHelper>((settle) => {
          pending.set(id, settle);
          followLoad();
          child.send({ id, request } satisfies ToHelper);
        });
        if ('error' in message) throw message.error;
        return message.reply;
      } finally {
        pending.delete(id);
        followLoad();
      }
    },
    stop,
  };
}
