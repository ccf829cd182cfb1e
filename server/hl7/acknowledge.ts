/** The acknowledgement of a message (HL7 v2.5.1, 2.9). */
import { randomBytes } from 'node:crypto';
import type { Hl7Outcome } from '../contract/hl7.js';
import type { Fault, FaultCode } from '../errors.js';
import { escapeText } from './escapes.js';
import { USUAL_SYNTAX, field, type Segment } from './message.js';

type Condition = [outcome: Hl7Outcome, code: string, meaning: string];

/** Table 0357. AE says that the content is wrong; AR, that we do not take such a message, or cannot just now. */
const CONDITIONS: Partial<Record<FaultCode, Condition>> = {
  unreadable: ['rejected', '100', 'Segment sequence error'],
  mismatch: ['error', '101', 'Required field missing'],
  invalid: ['error', '102', 'Data type error'],
  unsupported: ['rejected', '200', 'Unsupported message type'],
  'not-found': ['error', '204', 'Unknown key identifier'],
  conflict: ['error', '205', 'Duplicate key identifier'],
};
const OTHER: Condition = ['rejected', '207', 'Application internal error'];
const UNSUPPORTED: Record<string, Condition> = {
  'MSH-9.2': ['rejected', '201', 'Unsupported event code'],
  'MSH-12': ['rejected', '203', 'Unsupported version id'],
};
const LETTERS = { accepted: 'A', error: 'E', rejected: 'R' } as const;

export function outcomeOf(fault: Fault): Hl7Outcome {
  return conditionOf(fault)[0];
}

/** In the sender's own delimiters, with a line feed between segments. Without a header, it is in the usual ones. */
export function acknowledgement(header: Segment | undefined, ourName: string, fault?: Fault): string {
  const syntax = header?.syntax ?? USUAL_SYNTAX;
  const text = (...components: string[]): string =>
    components.map((each) => escapeText(each, syntax)).join(syntax.component);
  const theirs = (position: number): string => (header?.fields[position] ?? '').slice(0, 250).replace(/\p{Cc}/gu, '');
  const version = field(header, 12)();
  // The message structure and today's ERR fields came with v2.4 and v2.5.
  const [hasStructure, hasOldErr] = [!/^2\.[0-3]\b/.test(version), /^2\.[0-4]\b/.test(version)];
  const trigger = field(header, 9)(2).slice(0, 3);
  const segments = [
    [
      'MSH',
      syntax.component + syntax.repetition + syntax.escape + syntax.subcomponent,
      theirs(5) || text(ourName),
      theirs(6),
      theirs(3),
      theirs(4),
      text(`${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}+0000`),
      '',
      trigger ? text('ACK', trigger, ...(hasStructure ? ['ACK'] : [])) : 'ACK',
      randomBytes(10).toString('hex'),
      theirs(11) || 'P',
      theirs(12) || text('2.5.1'),
      ...(theirs(18) ? ['', '', '', '', '', theirs(18)] : []),
    ],
    [
      'MSA',
      modeOf(header) + LETTERS[fault ? outcomeOf(fault) : 'accepted'],
      theirs(10),
      ...(fault ? [text(fault.message)] : []),
    ],
  ];
  if (fault) {
    const [, code, meaning] = conditionOf(fault);
    const [, segment = '', position = ''] = /^([A-Z][A-Z\d]{2})-(\d+)/.exec(fault.field ?? '') ?? [];
    const place = text(segment, '', position);
    segments.push(
      hasOldErr
        ? ['ERR', place + syntax.component + [code, meaning, 'HL70357'].join(syntax.subcomponent)]
        : ['ERR', '', segment && place, text(code, meaning, 'HL70357'), 'E', '', '', '', text(fault.message)],
    );
  }
  return segments.map((fields) => fields.join(syntax.field)).join('\n');
}

function conditionOf(fault: Fault): Condition {
  return (fault.code === 'unsupported' ? UNSUPPORTED[fault.field ?? ''] : undefined) ?? CONDITIONS[fault.code] ?? OTHER;
}

/**
 * Each message gets one answer, since most senders wait for just one whatever MSH-15 and MSH-16 say. It is an accept
 * acknowledgement for a sender that asks for that and for no application acknowledgement of success.
 */
function modeOf(header: Segment | undefined): 'A' | 'C' {
  return ['AL', 'SU'].includes(field(header, 15)()) && ['NE', 'ER'].includes(field(header, 16)()) ? 'C' : 'A';
}
