import { expect, it } from 'vitest';
import { formatOffset, parseOffset } from '../../web/features/procedures/offsets.js';
import { later, parseClock } from '../../web/features/schedule/clock.js';

it.each([
  ['9', '0900'],
  ['930', '0930'],
  ['14.05', '1405'],
  ['2:15 pm', '1415'],
  ['12am', '0000'],
  ['24:00', undefined],
  ['9:5', undefined],
  ['13 pm', undefined],
  ['', undefined],
])('reads the time "%s" as %s', (text, clock) => expect(parseClock(text)).toBe(clock));

it('plans a later step by the wall clock, and leaves its time open while the start has none', () => {
  expect(later({ date: '2026-03-28', time: '9' }, 1440)).toEqual({ date: '2026-03-29', time: '09:00' });
  expect(later({ date: '2026-03-28', time: '9:' }, 1440)).toEqual({ date: '2026-03-28', time: '' });
});

it.each([
  ['', 0],
  ['45', 45],
  ['1,5 hours', 90],
  ['3h30', 210],
  [formatOffset(1650), 1650],
  ['-1 h', undefined],
  ['2 weeks', undefined],
])('reads the delay "%s" as %s minutes', (text, minutes) => expect(parseOffset(text)).toBe(minutes));
