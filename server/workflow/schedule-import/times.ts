/** Times of day as people and spreadsheets spell them. */
import { clockTime, fromZone, type Moment } from '../messages/moments.js';

const CLOCK = /^(\d\d?)(?:[:.h] ?(\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m?\.?|h|hrs?|uhr|uur)?$/i;
const ZONE =
  /(?<=\d:\d\d:\d\d(?:\.\d+)?) ?[+-]\d\d(?::?\d\d)?$|(?<=\d:\d\d) ?(?:Z|UTC|\+\d\d:?\d\d)$|(?<=\d) ?(?:Z|UTC)$/;

/** HHMMSS, or undefined. A slot such as `8:30-9:15` gives its start. */
export function readTime(text: string): string | undefined {
  // A spreadsheet holds a time as a fraction of a day.
  if (/^0[.,]\d+$/.test(text)) {
    const minutes = Math.round(Number(text.replace(',', '.')) * 1440);
    return clockTime(Math.floor(minutes / 60), minutes % 60, 0);
  }
  const [start = '', end, ...more] = text.split(/ ?[-–] ?/);
  // In "1:00-2:00 PM" the start does not say which half of the day it is in.
  if (end !== undefined && (more.length > 0 || !CLOCK.test(end) || (/[ap]/i.test(end) && !/[ap]/i.test(start))))
    return undefined;
  const match = /^(\d\d?)(\d\d)$/.exec(start) ?? /^(\d\d?)(\d\d)(\d\d)$/.exec(start) ?? CLOCK.exec(start);
  if (!match) return undefined;
  const [, hours, minutes = '0', seconds = '0', half] = match;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return clockTime(hour, Number(minutes), Number(seconds));
}

/** A time that names its zone is moved to the department's clock, which can change the day. */
export function readMoment(date: string, text: string): Moment | undefined {
  const zone = ZONE.exec(text)?.[0].trim().replace('UTC', 'Z');
  const time = readTime(text.replace(ZONE, ''));
  if (time === undefined) return undefined;
  return zone ? fromZone({ date, time }, zone) : { date, time };
}
