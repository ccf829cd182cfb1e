import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { attribute, dataset } from '../../../server/dicom/dataset.js';
import type { Keyword } from '../../../server/dicom/dictionary.js';
import { compileMatcher, projectKeys, type MatchOptions } from '../../../server/dicom/match/index.js';
import { wildcardMatcher } from '../../../server/dicom/match/wildcard.js';
import { Fault } from '../../../server/errors.js';
import type { Fields } from '../../support/objects.js';

const matches = (keys: Fields, stored: Fields, options?: MatchOptions) =>
  compileMatcher(dataset(keys), options)(dataset(stored));
const text = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });

type Input = Fields[Keyword];

/** A key, the stored values that it finds, and those that it does not. */
const CASES: [Keyword, Input, Input[], Input[]][] = [
  ['PatientID', null, ['A', null, undefined], []],
  ['PatientID', '*', ['A', null, undefined], []],
  ['PatientID', 'A1', ['A1'], ['a1', 'A10', null, undefined]],
  ['PatientID', '?*', ['A', '😀'], [null]],
  ['PatientID', '-', ['-'], ['A']],
  ['PatientID', '007', ['007'], ['7']],
  ['PatientName', 'doe^jane', ['DOE^JANE', 'Doe^Jane^^', 'Doe ^ Jane'], ['Doe^Janet', 'Doe', 'Doe^Jane^M', null]],
  ['PatientName', 'Doe^*', ['Doe', 'Doe^Jane'], ['Doer^Jane']],
  ['PatientName', 'MÜLLER*', ['Müller^Jörg', 'Mu\u0308ller'], ['Muller']],
  ['PatientName', 'M?ller', ['Müller', 'Mu\u0308ller'], ['Mueller']],
  ['PatientName', 'ΔΙΟΝΥΣ*', ['Διονυσιος'], []],
  ['PatientName', '山田*', ['Yamada^Tarou=山田^太郎'], ['Yamada^Tarou']],
  ['PatientName', '=山田^太郎', ['Yamada=山田^太郎'], ['山田^太郎']],
  ['StudyInstanceUID', ['1.2', '1.3'], ['1.2', '1.3'], ['1.22', null]],
  ['StudyInstanceUID', '1.*', [], ['1.2']],
  ['ModalitiesInStudy', ['PT', 'NM'], [['CT', 'PT'], 'NM'], ['CT']],
  ['StudyDate', '20240131', ['20240131', '2024.01.31'], ['20240130', 'never', null]],
  ['StudyDate', '20240101-20240131', ['20240101', '20240131'], ['20231231', '20240201', null]],
  ['StudyDate', '-20240131', ['19000101'], ['20240201', null]],
  ['StudyTime', '1030', ['1030', '103059.999', '10:30:00'], ['1031', '10']],
  ['StudyTime', '10-11', ['10', '115959.9'], ['095959.999999', '12']],
  ['AcquisitionDateTime', '2023-2024', ['2023', '20241231235959'], ['2025']],
  ['AcquisitionDateTime', '202401010000+0100', ['202312312300+0000', '202401010000'], ['202401010000+0000']],
  ['AcquisitionDateTime', '2024010110-0500-2024010111-0500', ['2024010116+0000'], ['2024010110+0000']],
  ['SeriesNumber', '03', [3], [30, null]],
  ['SeriesNumber', '0', [0], [null, undefined]],
  ['PatientWeight', '70.0', [70], [70.5]],
  ['ExaminedBodyThickness', '0.1', [Math.fround(0.1)], [0.2]],
  ['ViewCodeSequence', [dataset({ CodeValue: null })], [null, undefined], []],
  [
    'ViewCodeSequence',
    [dataset({ CodeValue: 'A', CodeMeaning: 'x' })],
    [[dataset({ CodeValue: 'B' }), dataset({ CodeValue: 'A', CodeMeaning: 'x' })]],
    [[dataset({ CodeValue: 'A' }), dataset({ CodeMeaning: 'x' })], null],
  ],
];

describe('matching', () => {
  it.each(CASES)('%s %j', (keyword, key, found, passed) => {
    expect([...found, ...passed].filter((stored) => matches({ [keyword]: key }, { [keyword]: stored }))).toEqual(found);
  });

  it.each([
    ['jorg mul', true],
    ['müller', true],
    ['M*r^J*', true],
    ['ller', false],
    ['jorg meier', false],
  ])('finds Müller^Jörg fuzzily by %s: %s', (PatientName, expected) => {
    expect(matches({ PatientName }, { PatientName: 'Müller^Jörg' }, { fuzzyNames: true })).toBe(expected);
  });

  it('joins a date range and a time range only when asked', () => {
    const keys = { StudyDate: '20240101-20240102', StudyTime: '1000-1100' };
    const night = { StudyDate: '20240101', StudyTime: '2300' };
    expect(matches(keys, night)).toBe(false);
    expect(matches(keys, night, { joinDateAndTime: true })).toBe(true);
    expect(matches(keys, { ...night, StudyDate: '20240102' }, { joinDateAndTime: true })).toBe(false);
  });

  it('tries each of several date ranges with a time range', () => {
    const keys = { StudyDate: ['20240101-20240102', '20240301-20240302'], StudyTime: '1000-1100' };
    expect(matches(keys, { StudyDate: '20240301', StudyTime: '1030' }, { joinDateAndTime: true })).toBe(true);
  });

  it('follows a private creator to another block', () => {
    const [acme, other, x] = [attribute('LO', 'ACME'), attribute('LO', 'OTHER'), attribute('LO', 'x')];
    const test = compileMatcher({ '00090010': acme, '00091001': x });
    expect(test({ '00090011': acme, '00091101': { vr: 'UN', InlineBinary: btoa('x ') } })).toBe(true);
    expect(test({ '00090010': other, '00091001': x })).toBe(false);
  });

  it.each([{ StudyDate: '2024' }, { StudyDate: '2024*' }, { StudyTime: 'noon' }, { PatientID: 'x'.repeat(1025) }])(
    'refuses a malformed key, by name (%#)',
    (keys) => expect(() => matches(keys, {})).toThrow(Object.keys(keys)[0]),
  );

  it('answers each key, empty if unknown, and only the items that match', () => {
    const items = [dataset({ CodeValue: 'A', CodeMeaning: 'x' }), dataset({ CodeValue: 'B' })];
    const keys = dataset({
      PatientWeight: null,
      ViewCodeSequence: [dataset({ CodeValue: 'A' })],
      ProcedureCodeSequence: null,
    });
    expect(
      projectKeys(keys, dataset({ PatientID: '1', ViewCodeSequence: items, ProcedureCodeSequence: items })),
    ).toEqual({
      ...keys,
      ...dataset({ ProcedureCodeSequence: items }),
    });
  });
});

describe('properties', () => {
  it('matches wildcards as a regular expression does', () => {
    fc.assert(
      fc.property(text('ab😀*?'), text('ab😀*'), (pattern, value) => {
        const reference = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'u');
        return wildcardMatcher(pattern)(value) === reference.test(value);
      }),
      { numRuns: 5000 },
    );
  });

  it('finishes a pattern that would explode a regular expression', () => {
    expect(wildcardMatcher(`${'*a'.repeat(200)}b`)('a'.repeat(1000))).toBe(false);
  });

  it('orders dates, times and zoned date-times as the clock does', () => {
    const minute = fc.nat(4000).map((count) => Date.UTC(2023, 11, 31) + count * 60_000);
    const digits = (ms: number) => new Date(ms).toISOString().replace(/\D/g, '').slice(0, 14);
    const zone = fc.constantFrom<[number, string]>([0, '+0000'], [330, '+0530'], [-480, '-0800']);
    const zoned = (ms: number, [minutes, name]: [number, string]) => digits(ms + minutes * 60_000) + name;
    fc.assert(
      fc.property(minute, minute, minute, zone, zone, (from, to, at, keyZone, ownZone) => {
        const inside = from <= at && at <= to;
        const part = (ms: number, start: number, end?: number) => digits(ms).slice(start, end);
        const keys = {
          StudyDate: `${part(from, 0, 8)}-${part(to, 0, 8)}`,
          StudyTime: `${part(from, 8)}-${part(to, 8)}`,
        };
        expect(matches(keys, { StudyDate: part(at, 0, 8), StudyTime: part(at, 8) }, { joinDateAndTime: true })).toBe(
          inside,
        );
        const range = `${zoned(from, keyZone)}-${zoned(to, keyZone)}`;
        expect(matches({ AcquisitionDateTime: range }, { AcquisitionDateTime: zoned(at, ownZone) })).toBe(inside);
      }),
      { numRuns: 500 },
    );
  });

  it('gives any key an answer or a Fault', () => {
    const keyword = fc.constantFrom('StudyDate', 'StudyTime', 'AcquisitionDateTime', 'PatientName', 'SeriesNumber');
    const value = fc
      .array(fc.constantFrom('2024', '9999', '00', '13', '-', '+', '.', ':', '*', '^', '=', ' '))
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(keyword, value, value, fc.boolean(), (name, key, stored, fuzzyNames) => {
        try {
          return typeof matches({ [name]: key }, { [name]: stored }, { fuzzyNames }) === 'boolean';
        } catch (error) {
          return error instanceof Fault;
        }
      }),
      { numRuns: 2000 },
    );
  });
});
