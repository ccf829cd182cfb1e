/** What crosses between threads. */
import type { FaultCode } from '../errors.js';
import type { Tasks } from './tasks.js';

export interface Request {
  task: keyof Tasks;
  input: unknown;
}

/** Cloning keeps an error's message and stack but not its class or fields, so a Fault travels as data. */
export type Reply = { output: unknown } | { fault: { code: FaultCode; message: string; field: string | undefined } };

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
