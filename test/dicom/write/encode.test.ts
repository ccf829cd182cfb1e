import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dataset, getNumber, getNumbers } from '../../../server/dicom/dataset.js';
import { readDataset } from '../../../server/dicom/read/decode.js';
import { parseElements } from '../../../server/dicom/read/parser.js';
import { bufferSource } from '../../../server/dicom/read/source.js';
import {
  EXPLICIT_BIG,
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  findSyntax,
  type TransferSyntax,
} from '../../../server/dicom/tables/transfer-syntaxes.js';
import { writeDataset } from '../../../server/dicom/write/encode.js';
import { resolveBulkUris, writeJson } from '../../../server/dicom/write/json.js';
import { PLAIN_SYNTAXES, transcode } from '../../../server/dicom/write/transcode.js';
import { anyDataset } from '../../support/datasets.js';
import { SYNTAX, collect, element, fragments, hex, join, longs, words } from '../../support/encoded.js';
import { makeObject } from '../../support/objects.js';

const anySyntax = fc.constantFrom(...PLAIN_SYNTAXES);

describe('writing', () => {
  it('gives back what was written, in each syntax', () => {
    fc.assert(
      fc.property(anyDataset, anySyntax, (source, syntax) => {
        expect(readDataset(writeDataset(source, syntax), syntax)).toEqual(source);
      }),
      { numRuns: 300 },
    );
  });

  it.each([
    [IMPLICIT_LITTLE, '08001800 04000000 312e3200  10001000 02000000 4120  28001000 02000000 0201'],
    [EXPLICIT_LITTLE, '08001800 5549 0400 312e3200  10001000 504e 0200 4120  28001000 5553 0200 0201'],
    [EXPLICIT_BIG, '00080018 5549 0004 312e3200  00100010 504e 0002 4120  00280010 5553 0002 0102'],
  ])('orders and pads as PS3.5 says in $name', (syntax, expected) => {
    expect(writeDataset(dataset({ Rows: 258, PatientName: 'A', SOPInstanceUID: '1.2' }), syntax)).toEqual(
      hex(expected),
    );
  });

  it('fits any decimal into 16 characters, to nine digits or better', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true, min: -1e308, max: 1e308 }), (value) => {
        const bytes = writeDataset(dataset({ RescaleSlope: value }), IMPLICIT_LITTLE);
        expect(bytes.length).toBeLessThanOrEqual(8 + 16);
        const found = getNumber(readDataset(bytes, IMPLICIT_LITTLE), 'RescaleSlope')!;
        expect(Math.abs(found - value)).toBeLessThanOrEqual(Math.abs(value) * 1e-8);
      }),
      { numRuns: 1000 },
    );
  });

  it.each(PLAIN_SYNTAXES)('keeps a value too long for a 16-bit length in $name', (syntax) => {
    const FrameTimeVector = Array.from({ length: 20_000 }, (_, index) => index);
    const found = readDataset(
      writeDataset(dataset({ FrameTimeVector, SliceVector: [...FrameTimeVector, ...FrameTimeVector] }), syntax),
      syntax,
    );
    expect(getNumbers(found, 'FrameTimeVector').join()).toBe(FrameTimeVector.join());
    expect(getNumbers(found, 'SliceVector').slice(20_000).join()).toBe(FrameTimeVector.join());
  });

  it.each([
    { PatientName: 'Müller' },
    { SpecificCharacterSet: 'ISO_IR 100', PatientName: '山田' },
    { SpecificCharacterSet: 'ISO_IR 192', Modality: 'ŎM' },
    { Rows: 65_536 },
    { Rows: -1 },
    { Rows: 1.5 },
    { Rows: NaN },
    { Rows: 'many' },
    { SelectorUVValue: 0.5 },
    { PatientWeight: NaN },
    { RescaleSlope: Infinity },
    { InstanceNumber: NaN },
  ])('refuses %o rather than write something else', (fields) => {
    expect(() => writeDataset(dataset(fields), EXPLICIT_LITTLE)).toThrow(expect.objectContaining({ code: 'invalid' }));
  });
});

describe('DICOM JSON', () => {
  it('holds the same as the data set', () => {
    fc.assert(
      fc.property(anyDataset, (source) => {
        expect(JSON.parse(writeJson(source))).toEqual(JSON.parse(JSON.stringify(source)));
      }),
    );
  });

  it('has its tags in order, and declares UTF-8', () => {
    expect(writeJson(dataset({ ROINumber: null, SpecificCharacterSet: 'ISO_IR 100' }))).toBe(
      '{"00080005":{"vr":"CS","Value":["ISO_IR 192"]},"30060022":{"vr":"IS"}}',
    );
  });

  it('resolves bulk data addresses, and no text that looks like one', () => {
    const text = dataset({ ImageComments: '"BulkDataURI":"x' });
    const json = writeJson({ ...text, '7FE00010': { vr: 'OW', BulkDataURI: 'x' } });
    expect(JSON.parse(resolveBulkUris(json, '/$&"/'))).toEqual({
      ...text,
      '7FE00010': { vr: 'OW', BulkDataURI: '/$&"/x' },
    });
  });
});

describe('transcoding', () => {
  async function convert(bytes: Buffer, from: TransferSyntax, to: TransferSyntax) {
    const chunks = transcode(parseElements(bytes, from), {
      source: bufferSource(bytes),
      from,
      to,
      decode: async (frame, format) => ({ bytes: frame, format: { ...format, photometric: 'RGB' } }),
    });
    return Buffer.concat(await collect(chunks));
  }

  it('keeps every value between any two syntaxes', () =>
    fc.assert(
      fc.asyncProperty(anyDataset, anySyntax, anySyntax, async (source, from, to) => {
        expect(readDataset(await convert(writeDataset(source, from), from, to), to)).toEqual(source);
      }),
    ));

  it('keeps the bytes of unknown private values and bad text, and drops group lengths', async () => {
    const kept = (creator: string, unknown: string, name: string) =>
      join(
        element('00090010', creator, 'ACME'),
        element('00091001', unknown, words(1, 2)),
        element('00100010', name, '\xff\x1b '),
      );
    const bytes = join(element('00090000', '', longs(24)), kept('', '', ''));
    expect(await convert(bytes, IMPLICIT_LITTLE, EXPLICIT_LITTLE)).toEqual(kept('LO', 'UN', 'PN'));
  });

  it('says what decoding has changed, and drops the offset table', async () => {
    const object = makeObject({ NumberOfFrames: 2, PhotometricInterpretation: 'YBR_FULL', PixelData: undefined });
    const pixels = join(element('7FE00001', 'OV', longs(0, 0, 10, 0)), fragments([], words(1), words(2)));
    const bytes = await convert(
      join(writeDataset(object, EXPLICIT_LITTLE), pixels),
      findSyntax(SYNTAX.jpeg)!,
      EXPLICIT_BIG,
    );
    const changes = dataset({ PhotometricInterpretation: 'RGB', LossyImageCompression: '01', PixelData: words(1, 2) });
    expect(bytes).toEqual(writeDataset({ ...object, ...changes }, EXPLICIT_BIG));
  });
});
