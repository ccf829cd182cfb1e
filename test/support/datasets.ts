/** Random data sets that hold every VR, in the form that the reader gives. */
import fc from 'fast-check';
import { attribute, dataset, type Attribute, type Dataset } from '../../server/dicom/dataset.js';
import { defaultVr, tagOf, type Keyword } from '../../server/dicom/dictionary.js';
import { VR } from '../../server/dicom/vr.js';

const text = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 9 });
const word = text('aZ0ü山😀"');
const digits = text('0123456789');
const finite = { noNaN: true, noDefaultInfinity: true };

const VALUES: Partial<Record<Keyword, fc.Arbitrary<string | number>>> = {
  RetrieveAETitle: text('AB_'),
  PatientAge: fc.constant('042Y'),
  FrameIncrementPointer: fc.constantFrom('00540010', '300A00B0'),
  ImageType: text('AB_1'),
  StudyDate: digits,
  PixelSpacing: fc.integer().map((whole) => whole / 1000),
  AcquisitionDateTime: digits,
  EventTimeOffset: fc.double(finite),
  ExaminedBodyThickness: fc.float(finite),
  InstanceNumber: fc.integer(),
  PatientID: word,
  PatientName: fc.array(word, { minLength: 1, maxLength: 3 }).map((groups) => groups.join('=')),
  AccessionNumber: word,
  ReferencePixelX0: fc.integer(),
  TagAngleSecondAxis: fc.integer({ min: -32768, max: 32767 }),
  SelectorSVValue: fc.oneof(fc.maxSafeInteger(), fc.constant('-9223372036854775807')),
  StudyTime: digits,
  LongCodeValue: word,
  SOPInstanceUID: digits,
  SimpleFrameList: fc.nat(2 ** 32 - 1),
  Rows: fc.nat(65535),
  SelectorUVValue: fc.oneof(fc.maxSafeNat(), fc.constant('18446744073709551615')),
  PatientComments: word.map((value) => ` \\\r\n${value}`),
  InstitutionAddress: word,
  TextValue: word,
  RetrieveURL: text('a/:'),
};
const BINARY: Keyword[] = [
  'EncapsulatedDocument',
  'RedPaletteColorLookupTableData',
  'SelectorOFValue',
  'SelectorODValue',
  'SelectorOLValue',
  'SelectorOVValue',
  'SelectorUNValue',
];

const plain = [
  ...Object.entries(VALUES).map(([keyword, value]) => {
    const tag = tagOf(keyword as Keyword);
    const vr = defaultVr(tag);
    return fc
      .array(value, { maxLength: VR[vr].singleValued ? 1 : 3 })
      .map((values): [string, Attribute] => [tag, attribute(vr, values)]);
  }),
  ...BINARY.map(tagOf).map((tag) =>
    fc
      .uint8Array({ minLength: 16, maxLength: 16 })
      .map((bytes): [string, Attribute] => [
        tag,
        { vr: defaultVr(tag), InlineBinary: Buffer.from(bytes).toString('base64') },
      ]),
  ),
];

function items(depth: number): fc.Arbitrary<Dataset> {
  const own = fc.array(fc.oneof(...plain), { maxLength: 8 }).map((entries): Dataset => Object.fromEntries(entries));
  if (depth === 0) return own;
  return fc
    .tuple(own, fc.option(fc.array(items(depth - 1), { maxLength: 2 }), { nil: undefined }))
    .map(([attributes, inner]) => ({ ...attributes, ...dataset({ ViewCodeSequence: inner }) }));
}

export const anyDataset = items(2).map((own): Dataset => ({
  ...own,
  ...dataset({ SpecificCharacterSet: 'ISO_IR 192' }),
}));
