import type { PixelFormat } from './format.js';

export interface Frame {
  /** Native and little endian. */
  bytes: Uint8Array;
  /** Describes these bytes, which after decoding may differ from the object's header. */
  format: PixelFormat;
}
