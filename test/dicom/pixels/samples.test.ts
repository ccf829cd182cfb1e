import { expect, it } from 'vitest';
import { frameRange } from '../../../server/dicom/pixels/range.js';
import { readSamples } from '../../../server/dicom/pixels/samples.js';
import { formatOf, frameOf } from './frames.js';

it.each([
  [{ bitsStored: 12 }, [0x801, 0x123]],
  [{ bitsStored: 12, signed: true }, [-2047, 0x123]],
  [{ bitsStored: 12, highBit: 15 }, [0x580, 0xf12]],
  [{ bitsStored: 12, highBit: 15, signed: true }, [0x580, -238]],
  [{ bitsStored: 12, highBit: 16 }, [0x801, 0x123]],
])('reads the stored bits of %o', (format, expected) => {
  expect([...readSamples(frameOf(Uint16Array.of(0x5801, 0xf123), format))]).toEqual(expected);
});

it('reads cells of 1 and 12 bits, lowest bit first', () => {
  const bytes = Uint8Array.of(0x23, 0x61, 0x45);
  const bits = readSamples({ bytes, format: formatOf({ columns: 9, bitsAllocated: 1 }) });
  expect([...bits]).toEqual([1, 1, 0, 0, 0, 1, 0, 0, 1]);
  expect([...readSamples({ bytes, format: formatOf({ columns: 2, bitsAllocated: 12 }) })]).toEqual([0x123, 0x456]);
});

it('reads a view that starts on an odd byte, and leaves it as it was', () => {
  const bytes = Uint8Array.of(9, 0x01, 0xf2, 9).subarray(1, 3);
  expect([...readSamples({ bytes, format: formatOf({ bitsAllocated: 16, bitsStored: 12 }) })]).toEqual([0x201]);
  expect([...bytes]).toEqual([0x01, 0xf2]);
});

it('refuses a short frame', () => {
  expect(() => readSamples({ bytes: new Uint8Array(3), format: formatOf({ columns: 4 }) })).toThrow('3 of 4 bytes');
});

it.each([
  [Int16Array.of(5, -32768, 7), -32768, 7],
  [Uint32Array.of(4e9, 3), 3, 4e9],
  [Float32Array.of(NaN, -0.5, Infinity, 2), -0.5, 2],
  [Float64Array.of(NaN), 0, 0],
])('finds the range of %o', (cells, min, max) => {
  expect(frameRange(frameOf(cells))).toEqual({ min, max });
});
