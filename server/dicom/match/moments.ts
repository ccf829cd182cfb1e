/** Dates and times are matched by their meaning (PS3.4 C.2.2.2.1 and C.2.2.2.5), here as digits of a fixed length. */
export type MomentVr = 'DA' | 'TM' | 'DT';

export interface Moment {
  digits: string;
  /** Minutes ahead of UTC, if a date-time states them. */
  zone?: number;
}

/** An open end is undefined. */
export interface Range {
  from?: Moment;
  to?: Moment;
}

const FORMS: Record<MomentVr, { pattern: RegExp; first: string; last: string }> = {
  DA: { pattern: /^(\d{8})$/, first: '', last: '' },
  TM: { pattern: /^(\d\d(?:\d\d(?:\d\d(?:\.\d*)?)?)?)$/, first: '000000000000', last: '235959999999' },
  DT: {
    pattern: /^(\d{4}(?:\d\d){0,4}|\d{14}(?:\.\d*)?)([+-](?:0\d|1[0-4])[0-5]\d)?$/,
    first: '00000101000000000000',
    last: '99991231235959999999',
  },
};

/** A value that stops short, as `1030` does, is filled out to the first or the last instant that it covers. */
export function parseMoment(text: string, vr: MomentVr, edge: 'first' | 'last' = 'first'): Moment | undefined {
  // ACR-NEMA wrote 1993.08.22 and 10:30:00, and old devices still do.
  const plain = vr === 'DA' ? text.replace(/^(\d{4})[./-](\d\d)[./-](\d\d)$/, '$1$2$3') : text.replaceAll(':', '');
  const [, value, zone] = FORMS[vr].pattern.exec(plain) ?? [];
  if (!value) return undefined;
  const fill = FORMS[vr][edge];
  const stated = value.replace('.', '').slice(0, fill.length || undefined);
  const digits = stated + fill.slice(stated.length);
  if (!zone) return { digits };
  return { digits, zone: (zone.startsWith('-') ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3))) };
}

/** A single value is the range of the instants that it covers. Undefined if the text is neither. */
export function parseRange(text: string, vr: MomentVr): Range | undefined {
  const single = parseMoment(text, vr);
  if (single) return { from: single, to: parseMoment(text, vr, 'last') };
  // A hyphen may also belong to a time zone, so each one is tried as the separator.
  for (let at = text.indexOf('-'); at >= 0 && at < 32; at = text.indexOf('-', at + 1)) {
    const [start, end] = [text.slice(0, at).trim(), text.slice(at + 1).trim()];
    const [from, to] = [parseMoment(start, vr), parseMoment(end, vr, 'last')];
    if ((from || start === '') && (to || end === '')) return { from, to };
  }
  return undefined;
}

export function inRange(moment: Moment, { from, to }: Range): boolean {
  return (!from || inZoneOf(from, moment) >= from.digits) && (!to || inZoneOf(to, moment) <= to.digits);
}

/** A date range with a time range, as one span from the first date and time to the last. */
export function joinRanges(dates: Range, times: Range): Range {
  return {
    from: dates.from && { digits: dates.from.digits + (times.from?.digits ?? FORMS.TM.first) },
    to: dates.to && { digits: dates.to.digits + (times.to?.digits ?? FORMS.TM.last) },
  };
}

/** Without a zone on both sides, each is taken as local time. */
function inZoneOf(bound: Moment, { digits, zone }: Moment): string {
  if (zone === undefined || bound.zone === undefined || zone === bound.zone) return digits;
  const minute = Date.parse(digits.replace(/^(....)(..)(..)(..)(..).*/, '$1-$2-$3T$4:$5Z'));
  if (Number.isNaN(minute)) return digits;
  const shifted = new Date(minute + (bound.zone - zone) * 60_000);
  return shifted.toISOString().replace(/\D/g, '').slice(0, 12) + digits.slice(12);
}
