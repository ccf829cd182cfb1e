import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseMediaType, parseMediaTypes } from '../../../server/dicom/web/media-type.js';
import { readParts, writeParts } from '../../../server/dicom/web/multipart.js';
import { Fault } from '../../../server/errors.js';
import { LIMITS } from '../../../server/limits.js';
import { chunkSizes, chunked, collect, damage, join } from '../../support/encoded.js';

/** Bodies full of what nearly is a delimiter. */
const bodies = fc.array(
  fc
    .array(fc.constantFrom('\r\n', '\r', '-', 'x', '\r\n--ed', '\r\n--edgex', '\r\n--edge-x', 'x--edge--', '\xff'))
    .map((pieces) => pieces.join('')),
  { maxLength: 4 },
);

async function write(texts: string[]) {
  return Buffer.concat(
    await collect(
      writeParts(
        texts.map((text) => ({ contentType: 'a/b', body: [join(text)] })),
        'edge',
      ),
    ),
  );
}

async function read(bytes: Buffer, sizes = [bytes.length], wanted = (_index: number) => true) {
  const found: [string | undefined, string][] = [];
  for await (const { headers, body } of readParts(Readable.from(chunked(bytes, sizes)), 'edge')) {
    const chunks = wanted(found.length) ? await collect(body) : [];
    found.push([headers.get('content-type'), Buffer.concat(chunks).toString('latin1')]);
  }
  return found;
}

describe('multipart bodies', () => {
  it('come back from any chunking, with unread parts skipped', () =>
    fc.assert(
      fc.asyncProperty(bodies, chunkSizes, fc.nat(5), async (texts, sizes, skipped) => {
        const found = await read(await write(texts), sizes, (index) => index !== skipped);
        expect(found).toEqual(texts.map((text, index) => ['a/b', index === skipped ? '' : text]));
      }),
      { numRuns: 300 },
    ));

  it('fail when cut anywhere', () =>
    fc.assert(
      fc.asyncProperty(bodies, chunkSizes, fc.nat(), async (texts, sizes, cut) => {
        const bytes = await write(texts);
        await expect(read(bytes.subarray(0, cut % bytes.length), sizes)).rejects.toThrow(/^Truncated/);
      }),
    ));

  it('give the same parts or Fault for any chunking when damaged', () =>
    fc.assert(
      fc.asyncProperty(bodies, chunkSizes, damage, async (texts, sizes, harm) => {
        const bytes = harm(await write(texts));
        const codeOf = (error: unknown) => (error instanceof Fault ? error.code : Promise.reject(error as Error));
        expect(await read(bytes, sizes).catch(codeOf)).toEqual(await read(bytes).catch(codeOf));
      }),
    ));

  it.each([
    ['a preamble and an epilogue', 'hello\r\n--edge\r\ncontent-TYPE:a/b\r\n\r\n1\r\n--edge--\r\nbye', [['a/b', '1']]],
    ['no headers', '--edge\r\n\r\n1\r\n--edge--', [[undefined, '1']]],
    ['padding after a boundary', '--edge \t\r\nContent-Type: a/b\r\n\r\n1\r\n--edge--', [['a/b', '1']]],
    [
      'a part that is only headers',
      '--edge\r\nContent-Type: a/b\r\n\r\n--edge\r\n\r\n2\r\n--edge--',
      [
        ['a/b', ''],
        [undefined, '2'],
      ],
    ],
  ])('may have %s', async (_, text, expected) => {
    for (const size of [1, 7, 1000]) expect(await read(join(text), [size])).toEqual(expected);
  });

  it('have a limit on their headers', async () => {
    const endless = join('--edge\r\nName: ', 'x'.repeat(2 * LIMITS.multipartHeaderBytes));
    await expect(read(endless, [1000])).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe('media types', () => {
  it.each([
    'multipart/related; type=application/dicom; boundary=Ab',
    'Multipart/Related;TYPE="application/dicom";Boundary="Ab";',
    ' multipart/related ; type = application/dicom ; junk ; boundary=Ab ',
  ])('reads %s', (text) => {
    const parameters = new Map(Object.entries({ type: 'application/dicom', boundary: 'Ab' }));
    expect(parseMediaType(text)).toEqual({ type: 'multipart/related', parameters });
  });

  it('keeps whatever a quoted value holds', () => {
    const value = fc.string({ unit: fc.constantFrom(...'aZ ,;="\\') });
    fc.assert(
      fc.property(fc.array(value), (values) => {
        const text = values.map((one) => `a/b; v="${one.replace(/["\\]/g, '\\$&')}"; q=1`).join(', ');
        expect(parseMediaTypes(text).map(({ parameters }) => [...parameters.values()])).toEqual(
          values.map((one) => [one, '1']),
        );
      }),
    );
  });

  it('takes the type from before the parameters, however broken they are', () => {
    fc.assert(
      fc.property(
        fc.string({ unit: fc.constantFrom(...'a ;="\\') }),
        (rest) => parseMediaType(`a/b;${rest}`).type === 'a/b',
      ),
      { numRuns: 1000 },
    );
  });
});
