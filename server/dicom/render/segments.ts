/** Segmented palette data (PS3.3 C.7.9.2). */
import { Fault } from '../../errors.js';
import { wordsOf, type Descriptor } from './lut.js';

const DISCRETE = 0;
const LINEAR = 1;
const INDIRECT = 2;

export function expandSegments(bytes: Uint8Array, { count, bits }: Descriptor): Uint16Array {
  // Opcodes and lengths are as wide as the entries.
  const data = bits <= 8 ? bytes : wordsOf(bytes);
  const unit = data.BYTES_PER_ELEMENT;
  const entries: number[] = [];

  /** Gives the place of the next segment. */
  const expand = (at: number, isCopy: boolean): number => {
    const [opcode, length = 0, target] = data.subarray(at, at + 3);
    const start = entries.at(-1);
    if (length === 0 || target === undefined) throw broken();
    if (opcode === DISCRETE && at + 2 + length <= data.length) {
      for (const entry of data.subarray(at + 2, at + 2 + length)) entries.push(entry);
      return at + 2 + length;
    }
    if (opcode === LINEAR && start !== undefined) {
      for (let step = 1; step <= length; step++) entries.push(Math.round(start + ((target - start) * step) / length));
      return at + 3;
    }
    const end = at + 2 + 4 / unit;
    if (opcode !== INDIRECT || isCopy || end > data.length) throw broken();
    let from = Buffer.from(bytes.subarray((at + 2) * unit, end * unit)).readUInt32LE() / unit;
    for (let copied = 0; copied < length && entries.length < count; copied++) from = expand(from, true);
    return end;
  };

  for (let at = 0; entries.length < count;) at = expand(at, false);
  return Uint16Array.from(entries);
}

function broken(): Fault {
  return new Fault('unreadable', 'The segmented palette is corrupt or too short');
}
