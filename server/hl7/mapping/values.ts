/** HL7 data types as DICOM values. Each gives undefined for a field that is absent, and '' for one that is null. */
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import type { Warn } from '../../workflow/messages/instruction.js';
import { calendarDay, clockTime, fromZone, type Moment } from '../../workflow/messages/moments.js';
import { field, isNull, type Composite, type Segment } from '../message.js';

/** The lengths of DICOM's SH, LO and LT. */
export const SHORT = 16;
export const LONG = 64;
const LONG_TEXT = 10_240;

const TIMESTAMP = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:\.\d+)?)?)?)?([+-]\d{4})?$/;

/** `text`, unless it is empty. */
export function stated(
  segment: Segment | undefined,
  position: number,
  text = field(segment, position)(),
): string | undefined {
  return text || (isNull(segment, position) ? '' : undefined);
}

/** An identifier is never cut or cleaned, since it could then be another's. */
export function identifier(text: string, max: number, place: string): string | undefined {
  const flaw = flawOf(text, max);
  if (flaw) throw new Fault('invalid', `${place} ${flaw}`, { field: place });
  return text || undefined;
}

/** For an identifier that we can do without, or replace with our own. */
export function spareIdentifier(text: string, max: number, place: string, warn: Warn): string | undefined {
  const flaw = flawOf(text, max);
  if (flaw) warn(`${place} ${flaw}, and was not used`);
  return flaw ? undefined : text || undefined;
}

export function line(text: string | undefined, place: string, warn: Warn, max = LONG): string | undefined {
  return (
    text &&
    shorten(
      text
        .replace(/[\p{Cc} ]+/gu, ' ')
        .replaceAll('\\', '/')
        .trim(),
      max,
      place,
      warn,
    )
  );
}

export function paragraphs(text: string, place: string, warn: Warn): string | undefined {
  return (
    shorten(
      text
        .replace(/(?!\n)\p{Cc}/gu, ' ')
        .replaceAll('\n', '\r\n')
        .trim(),
      LONG_TEXT,
      place,
      warn,
    ) || undefined
  );
}

/** HL7 has the suffix before the prefix, and DICOM the prefix before the suffix. `part(1)` is the family name. */
export function nameGroup(part: Composite): string {
  const parts = [1, 2, 3, 5, 4].map((index) =>
    part(index)
      .replace(/[\p{Cc}\\^= ]+/gu, ' ')
      .trim(),
  );
  return parts.join('^').replace(/\^+$/, '');
}

/** An XCN, which is a name after an ID. In an NDL the same parts are the subcomponents of the first component. */
export function staffName(
  segment: Segment | undefined,
  position: number,
  warn: Warn,
  type: 'XCN' | 'NDL' = 'XCN',
): string | undefined {
  const value = field(segment, position);
  const name = nameGroup((index = 1) => (type === 'XCN' ? value(index + 1) : value(1, index + 1)));
  return stated(segment, position, spareIdentifier(name, LONG, `${segment?.name}-${position}`, warn) ?? '');
}

/** A CE as a code item and its meaning. `first` is 4 for its alternate triplet. */
export function coded(
  segment: Segment | undefined,
  position: number,
  warn: Warn,
  first = 1,
): { items?: Dataset[]; meaning?: string } {
  const [value, place] = [field(segment, position), `${segment?.name}-${position}`];
  const code = spareIdentifier(value(first), SHORT, `The code in ${place}`, warn);
  const meaning = line(value(first + 1) || (code ? '' : value(first)), place, warn) || undefined;
  const scheme = spareIdentifier(value(first + 2), SHORT, `The coding scheme in ${place}`, warn);
  return {
    items: code ? [dataset({ CodeValue: code, CodingSchemeDesignator: scheme, CodeMeaning: meaning })] : undefined,
    meaning,
  };
}

/** As it is written, with whatever offset from UTC it names for its time of day. */
export function timestamp(text: string, place: string): Moment & { offset?: string } {
  const [, year, month, day, hours, minutes = 0, seconds = 0, offset] = TIMESTAMP.exec(text) ?? [];
  const date = calendarDay(Number(year), Number(month), Number(day));
  const time = clockTime(Number(hours ?? 0), Number(minutes), Number(seconds));
  if (!date || !time) throw notATimestamp(place);
  return { date, time, offset: hours && offset };
}

export function localTimestamp(text: string, place: string): Moment {
  const { offset, ...written } = timestamp(text, place);
  const local = offset ? fromZone(written, offset) : written;
  if (!local) throw notATimestamp(place);
  return local;
}

function notATimestamp(place: string): Fault {
  return new Fault('invalid', `${place} must be a real date, as YYYYMMDD with an optional HHMMSS and zone`, {
    field: place,
  });
}

function flawOf(text: string, max: number): string | undefined {
  if (text.length > max) return `is longer than the ${max} characters that DICOM allows`;
  return /[\\\p{Cc}]/u.test(text) ? 'holds a backslash or a control character, which DICOM does not allow' : undefined;
}

function shorten(text: string, max: number, place: string, warn: Warn): string {
  if (text.length <= max) return text;
  warn(`${place} was shortened to ${max} characters`);
  return text
    .slice(0, max)
    .replace(/\p{Cs}$/u, '')
    .trimEnd();
}
