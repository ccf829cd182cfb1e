/** An HL7 v2 message as segments, and the reading of their fields. */
import { Fault } from '../errors.js';
import { UTF8, type Codec } from './charset.js';
import { unescapeText, type Syntax } from './escapes.js';

export interface Segment {
  name: string;
  /** As they were sent, numbered as in the standard: `fields[3]` of a PID is PID-3. */
  fields: string[];
  syntax: Syntax;
}

export interface Message {
  header: Segment;
  /** The header first. */
  segments: Segment[];
}

/** One repetition of a field: the text of a component and subcomponent, counted from 1. Absent and null are both ''. */
export type Composite = (component?: number, subcomponent?: number) => string;

export const USUAL_SYNTAX: Syntax = {
  field: '|',
  component: '^',
  repetition: '~',
  escape: '\\',
  subcomponent: '&',
  codec: UTF8,
};

/** The value that tells a receiver to clear what it holds. */
const NULL = '""';
const EMPTY: Composite = () => '';

/** CR ends a segment; files and careless senders use LF or CRLF. */
export function splitSegments(text: string): string[] {
  return text
    .trimStart()
    .split(/[\r\n]+/)
    .filter((line) => /[^\s\0]/.test(line));
}

export function parseMessage(text: string, codec: Codec): Message {
  const lines = splitSegments(text);
  const syntax = syntaxOf(lines[0] ?? '', codec);
  const segments = joinBrokenLines(lines, syntax).map((line) => {
    const fields = line.split(syntax.field);
    // MSH-1 is the field separator itself.
    if (fields[0] === 'MSH') fields.splice(1, 0, syntax.field);
    return { name: fields[0]!, fields, syntax };
  });
  return { header: segments[0]!, segments };
}

export function named(segments: Segment[], name: string): Segment[] {
  return segments.filter((segment) => segment.name === name);
}

export function repetitions(segment: Segment | undefined, position: number): Composite[] {
  const raw = segment?.fields[position];
  if (!segment || !raw) return [];
  return raw.split(segment.syntax.repetition).map((each) => composite(each, segment.syntax));
}

/** The first repetition: `field(pid, 3)(4, 1)` is PID-3.4.1. */
export function field(segment: Segment | undefined, position: number): Composite {
  const raw = segment?.fields[position];
  return segment && raw ? composite(raw.split(segment.syntax.repetition, 1)[0]!, segment.syntax) : EMPTY;
}

/** A field of free text, in which senders leave delimiters unescaped. Each repetition is a line. */
export function freeText(segment: Segment | undefined, position: number): string {
  if (!segment || isNull(segment, position)) return '';
  const lines = (segment.fields[position] ?? '').split(segment.syntax.repetition);
  return lines
    .map((line) => unescapeText(line, segment.syntax))
    .join('\n')
    .trim();
}

export function isNull(segment: Segment | undefined, position: number): boolean {
  return segment?.fields[position]?.trim() === NULL;
}

function composite(raw: string, syntax: Syntax): Composite {
  const components = raw.split(syntax.component);
  return (component = 1, subcomponent = 1) => {
    const text = components[component - 1]?.split(syntax.subcomponent)[subcomponent - 1]?.trim() ?? '';
    return text === NULL ? '' : unescapeText(text, syntax);
  };
}

function syntaxOf(header: string, codec: Codec): Syntax {
  if (/^[FB]HS/.test(header))
    throw new Fault('unsupported', 'Batches are not taken: send each message in an MLLP frame of its own');
  if (!header.startsWith('MSH')) throw new Fault('unreadable', 'This is not an HL7 v2 message: it must begin with MSH');
  const field = header.charAt(3);
  const [component = '', repetition = '', escape = '\\', subcomponent = '&'] = header.slice(4).split(field, 1)[0] ?? '';
  const all = [field, component, repetition, escape, subcomponent];
  if (new Set(all).size < all.length || !all.every((each) => /^[!-/:-@[-`{-~]$/.test(each)))
    throw new Fault('unreadable', 'MSH-1 and MSH-2 must be five different delimiters', { field: 'MSH-2' });
  return { field, component, repetition, escape, subcomponent, codec };
}

/** A line that begins no segment is a line break that the sender left in a text field. */
function joinBrokenLines(lines: string[], syntax: Syntax): string[] {
  const joined: string[] = [];
  for (const line of lines) {
    const start = line.trimStart();
    if (/^[A-Z][A-Z\d]{2}/.test(start) && [syntax.field, ''].includes(start.charAt(3))) joined.push(start);
    else joined[joined.length - 1] += `\n${line}`;
  }
  return joined;
}
