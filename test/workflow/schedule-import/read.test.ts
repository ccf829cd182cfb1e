import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it, vi } from 'vitest';
import type { ImportOptions } from '../../../server/contract/schedule-import.js';
import { Fault } from '../../../server/errors.js';
import { readDate } from '../../../server/workflow/schedule-import/dates.js';
import { readSchedule } from '../../../server/workflow/schedule-import/read.js';
import { readTable } from '../../../server/workflow/schedule-import/table.js';

const USUAL = { 'Patient ID': '007', Name: 'Müller, Jörg', Date: '2027-03-02', Time: '09:30', Procedure: 'BONE' };
const read = (file: string | Buffer, options: ImportOptions = {}) => readSchedule(Buffer.from(file), options);
const rowsOf = (file: string | Buffer, options?: ImportOptions) => read(file, options).entries.map(({ row }) => row);
const csv = (...rows: Record<string, string>[]) =>
  [Object.keys({ ...USUAL, ...rows[0] }), ...rows.map((row) => Object.values({ ...USUAL, ...row }))]
    .map((cells) => cells.join(';'))
    .join('\r\n');
const rowWith = (cells: Record<string, string>, options?: ImportOptions) => rowsOf(csv(cells), options)[0]!;
const EXPECTED = {
  result: 'new',
  patient: { id: '007', name: 'Müller^Jörg' },
  date: '20270302',
  time: '093000',
  procedure: 'BONE',
};

describe('a file', () => {
  it.each([
    ['utf8', false],
    ['utf8', true],
    ['utf-16le', true],
    ['utf-16le', false],
    ['utf-16be', true],
    ['windows-1252', false],
  ])('in %s (marked: %s) is read', (encoding, addBOM) => {
    expect(rowsOf(iconv.encode(csv({}), encoding, { addBOM }))).toMatchObject([EXPECTED]);
  });

  it.each([
    ['windows-1250', 'Wałęsa'],
    ['windows-1251', 'Иванов'],
    ['macintosh', 'Müller'],
    ['shift_jis', '山田'],
  ] as const)('in %s brings a question that shows %s', (encoding, name) => {
    const file = iconv.encode(csv({ Name: name }), encoding);
    expect(read(file).questions).toMatchObject([
      {
        option: 'encoding',
        message: expect.stringContaining('line 2'),
        choices: expect.arrayContaining([{ value: encoding, label: expect.stringContaining(name) }]),
      },
    ]);
    expect(rowsOf(file, { encoding })[0]!.patient.name).toBe(name);
  });

  it.each([
    [
      'a title, blank rows and a repeated header',
      `"Nuclear medicine, 5" list;;\r\n\r\n${csv({}).replace('\r\n', '\r\n;;;;\r\n')}\r\n${csv()}\r\n`,
      5,
    ],
    ['a declared separator', `sep=!\n${csv({}).replaceAll(';', '!')}`, 3],
    [
      'tabs, bare CR and shouting',
      csv({})
        .replaceAll(';', '\t')
        .replace(/^.*\r\n/, (header) => header.toUpperCase().replace(' ', '_').replace('\n', '')),
      2,
    ],
    [
      'spaces around quoted cells',
      'Patient ID, Name, Date, Time, Procedure\n="007", "Müller, Jörg" , 2027-03-02 , 9:30, BONE',
      2,
    ],
    ['a wrapped header', csv({}).replace('Patient ID', '"Patient\nID"'), 3],
    ['German headers', 'Pat.-Nr.;Name;Vorname;Termin;Untersuchung\n007;Müller;Jörg;2. März 2027 9:30 Uhr;BONE', 2],
    ['French headers', 'IPP;Nom;Prénom;Date;Heure;Examen\n007;Müller;Jörg;mar. 2 mars 2027;9h30;BONE', 2],
    [
      'Spanish headers and a row number',
      'ID;NHC;Apellidos;Nombre;Fecha;Hora;Prueba\n1;007;Müller;Jörg;2 de marzo de 2027;0930;BONE',
      2,
    ],
  ])('with %s is read', (_, file, line) => expect(rowsOf(file)).toMatchObject([{ ...EXPECTED, line }]));

  it.each([
    ['PK\x03\x04....', 'workbook (.xlsx'],
    ['<html><table>', 'not a CSV file'],
    [' \n', 'empty'],
    ['1;2\n3;4', 'No header'],
    [csv(), 'no rows'],
    ['Name;Date\nA;B', 'no column for "Patient ID" or "Procedure"'],
    [csv({ MRN: '1' }), '"Patient ID" and "MRN" both mean'],
    [csv({}, { Name: '"Doe' }, {}), 'line 3 has a quotation mark'],
    [csv(...Array(2001).fill({})), 'at most 2000 rows'],
  ])('is refused with its cause (%#)', (file, cause) => expect(() => read(file)).toThrow(cause));

  it('gives back any cells, each row with the line that it starts on', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1ü,;\t|"\n') }).map((text) => `a${text}z`);
    fc.assert(
      fc.property(fc.constantFrom(...',;\t|'), fc.array(fc.tuple(cell, cell, cell)), (separator, rows) => {
        const lines = [['MRN', 'Name', 'Exam'], ...rows].map((cells) =>
          cells.map((text) => `"${text.replaceAll('"', '""')}"`).join(separator),
        );
        const expected = rows.map((cells, index) => ({
          cells: cells.map((text) => text.replace(/\t+/g, ' ')),
          line:
            lines
              .slice(0, index + 1)
              .join('\n')
              .split('\n').length + 1,
        }));
        expect(readTable(lines.join('\n')).rows).toEqual(expected);
      }),
    );
  });

  it('that is damaged gives valid rows, problems or a reason', () => {
    const whole = Buffer.from(csv({ DOB: '31 Jan 1970', Weight: '70,5', Height: `5'7"` }));
    fc.assert(
      fc.property(
        fc.nat(whole.length),
        fc.nat(8),
        fc.oneof(
          fc.uint8Array(),
          fc.string().map((text) => Buffer.from(text)),
        ),
        (at, cut, insert) => {
          try {
            for (const row of rowsOf(Buffer.concat([whole.subarray(0, at), insert, whole.subarray(at + cut)])))
              if (row.result === 'new') expect(row.date + row.time).toMatch(/^\d{14}$/);
          } catch (error) {
            if (!(error instanceof Fault)) throw error;
          }
        },
      ),
      { numRuns: 300 },
    );
  });
});

describe('dates', () => {
  it('are read back from the ways that languages spell them', () => {
    const day = fc.date({ min: new Date('1931-01-01'), max: new Date('2029-12-31'), noInvalidDate: true });
    fc.assert(
      fc.property(
        day,
        fc.constantFrom('en-US', 'en-GB', 'de', 'fr', 'es', 'it', 'nl', 'sv'),
        fc.constantFrom('short', 'medium', 'long', 'full'),
        (date, language, style) => {
          const text = new Intl.DateTimeFormat(language, {
            dateStyle: language === 'sv' ? 'short' : style,
            timeZone: 'UTC',
          }).format(date);
          expect(readDate(text, '20300101')[language === 'en-US' ? 'month-first' : 'day-first']).toBe(
            date.toISOString().slice(0, 10).replaceAll('-', ''),
          );
        },
      ),
      { numRuns: 400 },
    );
  });

  it.each(['20270302', '2027/3/2', '2-Mar-27', 'March 2nd, 2027', '46448', '2027-03-02 00:00:00'])(
    'may be spelled %s',
    (Date) => expect(rowWith({ Date })).toMatchObject(EXPECTED),
  );

  it('bring a question when day and month could be either way round', () => {
    const file = csv({ Date: '03/03/2027' }, { Date: '02/03/2027' });
    expect(read(file)).toMatchObject({
      entries: [],
      questions: [
        {
          option: 'dateOrder',
          message: expect.stringContaining('Line 3'),
          choices: [{ label: 'Day first: 2 March 2027' }, { label: 'Month first: 3 February 2027' }],
        },
      ],
    });
    expect(rowsOf(file, { dateOrder: 'month-first' })[1]!.date).toBe('20270203');
  });

  it('take their order from a date or header that shows it, unless the file shows both', () => {
    expect(rowWith({ Date: '02/03/2027', DOB: '1/31/70' })).toMatchObject({
      date: '20270203',
      patient: { birthDate: '19700131' },
    });
    expect(rowsOf(csv({ Date: '02.03.2027' }).replace('Date', 'Datum (TT.MM.JJJJ)'))[0]!.date).toBe('20270302');
    const mixed = csv({ Date: '25/03/2027' }, { Date: '03/25/2027' });
    expect(read(mixed).questions).toHaveLength(1);
    expect(rowsOf(mixed, { dateOrder: 'day-first' }).map(({ result }) => result)).toEqual(['new', 'refused']);
  });

  it('are asked for when the file has none', () => {
    const file = 'MRN,Name,Start,Exam\n1,Doe,8:00,BONE';
    expect(read(file).questions).toMatchObject([{ option: 'date' }]);
    expect(rowsOf(file, { date: '2027-03-02' })).toMatchObject([{ date: '20270302', time: '080000' }]);
  });

  it("that name a zone are moved to the department's clock", () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    const row = rowWith({ Date: '2027-03-02T23:30:00+01:00', Time: '' });
    vi.unstubAllEnvs();
    expect(row).toMatchObject({ date: '20270303', time: '073000' });
  });
});

describe('a cell', () => {
  it.each(
    Object.entries({
      '2:05 PM': '140500',
      '12:05 a.m.': '000500',
      '14.05': '140500',
      '905': '090500',
      '0,5868055556': '140500',
      '9:05-9:45': '090500',
      '1899-12-30 09:05:07': '090507',
    }),
  )('with the time %s is %s', (Time, time) => expect(rowWith({ Time }).time).toBe(time));

  it.each<[Record<string, string>, object]>([
    [
      { 'Gewicht (kg)': '70,5', Größe: '1,72', Geschlecht: 'w' },
      { weightKg: 70.5, heightM: 1.72, patient: { sex: 'F' } },
    ],
    [
      { weight_lbs: '154', 'Height in inches': '68' },
      { weightKg: 69.853, heightM: 1.727 },
    ],
    [
      { 'Weight [lb]': '70 kg', HeightCm: '86' },
      { weightKg: 70, heightM: 0.86 },
    ],
    [
      { Weight: 'n/a', Height: `5'8"`, Modality: 'pet/ct' },
      { weightKg: null, heightM: 1.727, modality: 'PT' },
    ],
  ])('is read with its unit: %j', (cells, expected) =>
    expect(rowWith(cells)).toMatchObject({ result: 'new', ...expected }),
  );

  it.each([
    ['Patient ID', '1.23E+11', 'format the column as text'],
    ['Patient ID', '', 'is needed'],
    ['Accession', '4,5E+15', 'format the column as text'],
    ['Accession', 'A'.repeat(17), 'at most 16'],
    ['Name', '', 'is needed'],
    ['Date', '2027-02-30', 'not a date'],
    ['Time', '25:00', 'not a time'],
    ['Time', '1:00-2:00 PM', 'not a time'],
    ['DOB', '2999-01-01', 'future'],
    ['Weight', '7000', 'plausible'],
    ['Height', '68', 'name the unit'],
    ['Procedure', '', 'is needed'],
  ])('under %s that holds "%s" refuses its row', (column, text, message) => {
    expect(rowWith({ [column]: text })).toMatchObject({
      result: 'refused',
      problems: [{ column, message: expect.stringContaining(message) }],
    });
  });

  it('may have full-width forms, an exponent or a curly apostrophe', () => {
    const row = rowWith({ 'Weight（kg）': '７.05E+01', Name: 'O’Neil', Notes: 'a', Remarks: 'b' });
    expect(row).toMatchObject({ weightKg: 70.5, patient: { name: "O'Neil" } });
  });

  it('that has split in two refuses its row', () => {
    expect(rowWith({ Procedure: 'Bone; whole body' }).problems).toMatchObject([
      { message: expect.stringContaining('more cells') },
    ]);
  });
});
