import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CHARACTER_SETS } from '../../server/contract/character-sets.js';
import { charsetFor } from '../../server/dicom/charset/index.js';
import { dataset, getItems, getString, getStrings, type Dataset } from '../../server/dicom/dataset.js';
import { EXPLICIT, IMPLICIT } from '../../server/dicom/read/element.js';
import { readIdentifier, writeIdentifier } from '../../server/dimse/identifiers.js';
import { anyDataset } from '../support/datasets.js';
import type { Fields } from '../support/objects.js';

const encoding = fc.constantFrom(EXPLICIT, IMPLICIT, { explicitVr: true, bigEndian: true });
const set = fc.constantFrom(...Object.keys(CHARACTER_SETS));
const word = fc
  .constantFrom('aZ0', 'aüß', 'aŁő', 'Жя', '山田a', 'ﾔﾏa', '홍a', '~¥‾€', 'e\u0301≠😀ü山\uFFFD')
  .chain((letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 4 }));
const texts = fc.tuple(word, word, word, word).map(([one, two, three, four]) =>
  dataset({
    PatientName: `${one}^${two}=${three}`,
    AdmittingDiagnosesDescription: [two, four],
    PatientComments: `${one}\\\r\n${four}`,
    ProcedureCodeSequence: [dataset({ CodeMeaning: three })],
  }),
);
const undeclared = (source: Dataset) => ({ ...source, '00080005': undefined });
const pinnedTo = (pinned: string, fields: Fields) =>
  readIdentifier(writeIdentifier(dataset(fields), EXPLICIT, { pinned }), EXPLICIT);

it('loses nothing, whatever set the peer declares', () => {
  const property = fc.property(fc.oneof(texts, anyDataset), encoding, set, (source, how, terms) => {
    const request = dataset({ SpecificCharacterSet: terms.split('\\') });
    expect(undeclared(readIdentifier(writeIdentifier(source, how, { request }), how))).toEqual(undeclared(source));
  });
  fc.assert(property, { numRuns: 500 });
});

it('keeps to a pinned set, with as many values and name components as before', () => {
  const property = fc.property(texts, encoding, set, (source, how, pinned) => {
    const read = readIdentifier(writeIdentifier(source, how, { pinned }), how, pinned);
    expect(getStrings(read, 'SpecificCharacterSet')).toEqual(charsetFor(pinned.split('\\')).terms);
    expect(getStrings(read, 'AdmittingDiagnosesDescription')).toHaveLength(2);
    expect(getString(read, 'PatientName')).toMatch(/^[^=^]*(\^[^=^]*)(=[^=^]*)?$/);
  });
  fc.assert(property, { numRuns: 500 });
});

it.each([
  ['ISO_IR 100', 'Dvořák^Łukasz', 'Dvorák^?ukasz'],
  ['ISO_IR 100', 'Mu\u0308ller', 'Müller'],
  ['ISO_IR 100', 'Yamada^Tarou=山田^太郎=やまだ^たろう', 'Yamada^Tarou'],
  ['ISO_IR 100', '=山田^太郎', '??^??'],
  ['ISO_IR 6', 'A≠B', 'A?B'],
])('for %s, brings %s as near as %s', (pinned, PatientName, near) => {
  expect(getString(pinnedTo(pinned, { PatientName }), 'PatientName')).toBe(near);
});

it.each(['PatientID', 'IssuerOfPatientID', 'AccessionNumber'] as const)(
  'never respells %s into what could be that of another patient',
  (keyword) => {
    expect(getString(pinnedTo('ISO_IR 6', { [keyword]: 'Ö123' }), keyword)).toBe('?123');
  },
);

it('drops the set that an item was stored with', () => {
  const item = dataset({ SpecificCharacterSet: 'ISO_IR 144', CodeMeaning: 'Schädel' });
  const read = pinnedTo('ISO_IR 100', { ProcedureCodeSequence: [item] });
  expect(getItems(read, 'ProcedureCodeSequence')).toEqual([dataset({ CodeMeaning: 'Schädel' })]);
});
