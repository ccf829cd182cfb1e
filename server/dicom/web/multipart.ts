/** multipart/related bodies (RFC 2046 5.1), streamed in both directions. */
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';

export interface IncomingPart {
  /** By lower-case name. */
  headers: Map<string, string>;
  /** Fails if the body ends before this part does. What is not read is skipped. */
  body: AsyncIterable<Buffer>;
}

export interface OutgoingPart {
  contentType: string;
  location?: string;
  body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

const BLANK_LINE = '\r\n\r\n';

export async function* writeParts(
  parts: AsyncIterable<OutgoingPart> | Iterable<OutgoingPart>,
  boundary: string,
): AsyncGenerator<Uint8Array> {
  for await (const { contentType, location, body } of parts) {
    yield Buffer.from(
      `--${boundary}\r\nContent-Type: ${contentType}${location ? `\r\nContent-Location: ${location}` : ''}${BLANK_LINE}`,
    );
    yield* body;
    yield Buffer.from('\r\n');
  }
  yield Buffer.from(`--${boundary}--`);
}

/** It never closes the source. */
export async function* readParts(source: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<IncomingPart> {
  const chunks = source[Symbol.asyncIterator]();
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The first delimiter may open the body, with no line break before it.
  let buffer: Buffer = Buffer.from('\r\n');
  let inPart = true;
  /** Bytes at the start of the buffer that are not data, but may open a delimiter. */
  let lead = 0;
  let truncated: Fault | undefined;

  async function fill(): Promise<void> {
    const next = await chunks.next();
    if (!next.done) buffer = buffer.length > 0 ? Buffer.concat([buffer, next.value]) : next.value;
    else
      throw (truncated ??= new Fault('unreadable', 'Truncated: the multipart body ends before its closing boundary'));
  }

  /** Up to the next delimiter, which is consumed. Text that only starts like one is data. */
  async function* body(): AsyncGenerator<Buffer> {
    while (inPart) {
      const at = buffer.indexOf(delimiter);
      const after = at < 0 ? '' : buffer.toString('latin1', at + delimiter.length, at + delimiter.length + 2);
      inPart = !/^(--|\r\n|[ \t][ \t\r])$/.test(after);
      const undecided = after.length < 2;
      const safe = at < 0 ? buffer.length - cutDelimiterLength(buffer, delimiter) : inPart && !undecided ? at + 1 : at;
      const data = buffer.subarray(lead, safe);
      lead = Math.max(0, lead - safe);
      buffer = buffer.subarray(inPart ? safe : safe + delimiter.length);
      if (data.length > 0) yield data;
      if (undecided) await fill();
    }
  }

  async function headers(): Promise<Map<string, string>> {
    let end: number;
    while ((end = buffer.indexOf(BLANK_LINE)) < 0 && buffer.length <= LIMITS.multipartHeaderBytes) await fill();
    if (end < 0 || end > LIMITS.multipartHeaderBytes)
      throw new Fault('too-large', `The headers of a part exceed ${LIMITS.multipartHeaderBytes} bytes`);
    const lines = buffer
      .toString('latin1', 0, end)
      .split(/\r\n(?![ \t])/)
      .filter((line) => line.includes(':'));
    // A part may be only headers, and then its blank line is also the start of the next delimiter.
    lead = BLANK_LINE.length / 2;
    buffer = buffer.subarray(end + lead);
    return new Map(
      lines.map((line) => [
        line.slice(0, line.indexOf(':')).trim().toLowerCase(),
        line.slice(line.indexOf(':') + 1).trim(),
      ]),
    );
  }

  for (;;) {
    for (const rest = body(); !(await rest.next()).done;);
    if (buffer.toString('latin1', 0, 2) === '--') return;
    const part = { headers: await headers(), body: body() };
    inPart = true;
    yield part;
  }
}

/** How many bytes at the end could be the start of a delimiter. Usually none, and then the next chunk needs no copying. */
function cutDelimiterLength(buffer: Buffer, delimiter: Buffer): number {
  for (let length = Math.min(buffer.length, delimiter.length - 1); length > 0; length--) {
    if (
      buffer[buffer.length - length] === delimiter[0] &&
      delimiter.compare(buffer, buffer.length - length, buffer.length, 0, length) === 0
    )
      return length;
  }
  return 0;
}
