/** A copy with the bytes of each word reversed. An incomplete last word stays as it is. */
export function swapWords(bytes: Uint8Array, wordSize: number): Buffer {
  const copy = Buffer.from(bytes);
  const whole = copy.subarray(0, copy.length - (copy.length % wordSize));
  if (wordSize === 2) whole.swap16();
  if (wordSize === 4) whole.swap32();
  if (wordSize === 8) whole.swap64();
  return copy;
}
