import { describe, expect, it } from 'vitest';
import { storescuLine } from '../../web/features/devices/address.js';
import { daysOf } from '../../web/format/date-range.js';
import { formatAge, formatDate, formatTime } from '../../web/format/dates.js';
import { nameGroups } from '../../web/format/names.js';
import { formatSize } from '../../web/format/numbers.js';

describe('names', () => {
  it.each([
    ['Adams^John Robert Quincy^^Rev.^B.A. M.Div.', ['Adams, Rev. John Robert Quincy, B.A. M.Div.']],
    ['Curie^Marie^Salomea', ['Curie, Marie Salomea']],
    ['PHANTOM^^^^', ['PHANTOM']],
    ['^Given', ['Given']],
    ['Yamada^Tarou=山田^太郎=やまだ^たろう', ['Yamada, Tarou', '山田 太郎', 'やまだ たろう']],
    ['=洪^吉洞', ['洪 吉洞']],
    ['Doe\u202e^Jane\u2069', ['Doe, Jane']],
    ['^^^^==', []],
  ])('reads %j', (name, groups) => expect(nameGroups(name)).toEqual(groups));
});

describe('dates and times', () => {
  it('spells the month', () => {
    expect(formatDate('20240304')).toBe('4 Mar 2024');
    expect(formatDate('20240229')).toBe('29 Feb 2024');
  });

  it.each(['', '20230229', '20241301', '00000000', '00010101', '1997.04.24', '2024'])('leaves %j as it is', (date) => {
    expect(formatDate(date)).toBe(date);
  });

  it.each([
    ['093015.25', '09:30'],
    ['23', '23:00'],
    ['235960', '23:59'],
    ['2500', '2500'],
    ['14:04:38', '14:04:38'],
  ])('shows the time %s as %s', (time, shown) => expect(formatTime(time)).toBe(shown));

  it.each([
    ['19600305', '20240304', '63 y'],
    ['19600304', '20240304', '64 y'],
    ['20220305', '20240304', '23 mo'],
    ['20240220', '20240304', '13 d'],
    ['20250101', '20240304', ''],
    ['', '20240304', ''],
  ])('gives the age from %j to %j as %j', (born, on, age) => expect(formatAge(born, on)).toBe(age));

  it('counts today among the last seven days', () => {
    expect(daysOf({ dates: 'week', from: '19990101', to: '' }, new Date(2024, 2, 4, 23, 59))).toEqual({
      first: new Date(2024, 1, 27),
      last: new Date(2024, 2, 4),
    });
  });
});

it.each([
  [999, '999 B'],
  [1000, '1.0 kB'],
  [9_960, '10 kB'],
  [999_600, '1.0 MB'],
  [2_500_000_000, '2.5 GB'],
])('shows %i bytes as %s', (bytes, shown) => expect(formatSize(bytes)).toBe(shown));

it('gives a storescu line that a shell and another machine can use', () => {
  const server = {
    version: '1',
    aeTitle: "NM'S PACS",
    host: '0.0.0.0',
    dicomPort: 104,
    dicomTlsPort: null,
    hl7Port: 2575,
    loopbackOnly: false,
  };
  expect(storescuLine(server, 'pacs.example')).toBe(`storescu -aec 'NM'\\''S PACS' +sd +r pacs.example 104 FOLDER`);
});
