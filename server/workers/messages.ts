/** What crosses between the server, the helper process and its threads. */
import type { FaultCode } from '../errors.js';
import type { Tasks } from './tasks.js';

export interface Request {
  task: keyof Tasks;
  input: unknown;
}

/** Cloning keeps an error's message and stack but not its class or fields, so a Fault travels as data. */
export type Reply = { output: unknown } | { fault: { code: FaultCode; message: string; field: string | undefined } };

export interface HelperSettings {
  threads: number;
  /** Counted from when a task gets a thread. */
  taskLimitMs: number;
  /** The module that each thread runs. */
  entry: string;
}

export interface ToHelper {
  id: number;
  request: Request;
}

/** An error is a bug in the task, or the death of its thread. */
export type FromHelper = { id: number; reply: Reply } | { id: number; error: Error };

/**
 * A copy of a message whose byte arrays each have memory of their own, listed for transfer. Cloning a view would take
 * the whole buffer under it, and transferring one would take that buffer from everything else that shares it.
 */
export function pack<T>(message: T): { value: T; transferList: ArrayBuffer[] } {
  const transferList: ArrayBuffer[] = [];
  const copy = (value: unknown): unknown => {
    if (value instanceof Uint8Array) {
      const bytes = new Uint8Array(value);
      transferList.push(bytes.buffer);
      return bytes;
    }
    if (Array.isArray(value)) return value.map(copy);
    if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)]));
  };
  return { value: copy(message) as T, transferList };
}
