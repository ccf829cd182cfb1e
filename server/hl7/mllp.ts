/** The Minimal Lower Layer Protocol: each message goes between a start byte and an end byte, then a carriage return. */
const START = 0x0b;
const END = 0x1c;
const CR = 0x0d;

export interface Frame {
  /** The message, or as much of it as was kept. */
  bytes: Buffer;
  /** `unfinished` had no end byte, and `unframed` no start byte. */
  flaw?: 'too-large' | 'unfinished' | 'unframed';
}

export interface Framer {
  /** The frames that these bytes complete, however the stream was cut into chunks. */
  push(chunk: Buffer): Frame[];
  /** Some of a message has come, and the rest has not. */
  isMidway(): boolean;
  /** Gives up on the message that is midway, if there is one. */
  flush(): Frame[];
}

export function frame(message: Buffer): Buffer {
  return Buffer.concat([Buffer.of(START), message, Buffer.of(END, CR)]);
}

export function createFramer(maxBytes: number): Framer {
  let kept = Buffer.alloc(0);
  let length = 0;
  let started = false;
  let overflowed = false;

  function take(flaw: Frame['flaw']): Frame[] {
    const taken: Frame = {
      bytes: kept.subarray(0, length),
      flaw: started ? (overflowed ? 'too-large' : flaw) : 'unframed',
    };
    [kept, length, started, overflowed] = [Buffer.alloc(0), 0, false, false];
    return taken.bytes.length > 0 ? [taken] : [];
  }

  function keep(byte: number): void {
    if (length === kept.length) kept = Buffer.concat([kept], Math.min(maxBytes, 4 * length + 1024));
    kept[length++] = byte;
  }

  return {
    push(chunk) {
      const frames: Frame[] = [];
      for (const byte of chunk) {
        if (byte === START) {
          // An answer to noise between frames would be taken for the answer to the next message.
          const abandoned = take('unfinished');
          frames.push(...abandoned.filter(({ flaw }) => flaw !== 'unframed'));
          started = true;
        } else if (byte === END) frames.push(...take(undefined));
        else if (length >= maxBytes) overflowed = true;
        else if (started || length > 0 || byte > 0x20) keep(byte);
      }
      return frames;
    },
    isMidway: () => started || length > 0,
    flush: () => take('unfinished'),
  };
}
