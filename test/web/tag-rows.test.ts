import { expect, it } from 'vitest';
import { matchingRows, unfoldedRows } from '../../web/features/tags/visible-rows.js';

const rows = [
  { depth: 0, tag: '(0010,0020)', name: 'Patient ID', vr: 'LO', value: 'P1' },
  { depth: 0, tag: '(0054,0012)', name: 'Energy Window Information Sequence', vr: 'SQ', value: '' },
  { depth: 1, tag: '', name: 'Item 1', vr: '', value: '' },
  { depth: 2, tag: '(0054,0018)', name: 'Energy Window Name', vr: 'SH', value: 'Peak' },
  { depth: 1, tag: '', name: 'Item 2', vr: '', value: '' },
  { depth: 2, tag: '(0009,1010)', name: 'Offset', vr: 'DS', value: '3', creator: 'ACME' },
  { depth: 2, tag: '(0054,0018)', name: 'Energy Window Name', vr: 'SH', value: 'Scatter' },
  { depth: 0, tag: '(0054,0021)', name: 'Number of Detectors', vr: 'US', value: '2' },
];
const all = rows.map((_, index) => index);

it.each([
  ['', all],
  ['scatter', [1, 4, 6]],
  ['acme', [1, 4, 5]],
  ['00100020', [0]],
  ['0054,0018', [1, 2, 3, 4, 6]],
  ['PatientID', [0]],
  ['detectors number', [7]],
  ['information sequence', [1, 2, 3, 4, 5, 6]],
  ['absent', []],
])('the filter %j keeps the matches, what holds them and what they hold', (filter, shown) => {
  expect(matchingRows(rows, filter)).toEqual(shown);
});

it('hides what is inside a folded row', () => {
  expect(unfoldedRows(rows, all, (index) => index === 2)).toEqual([0, 1, 2, 4, 5, 6, 7]);
  expect(unfoldedRows(rows, all, (index) => index === 1 || index === 2)).toEqual([0, 1, 7]);
});
