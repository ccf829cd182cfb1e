/** What each type of message asks of us. */
import { Fault } from '../../errors.js';
import type { Instruction, Warn } from '../../workflow/messages/instruction.js';
import { field, named, type Message, type Segment } from '../message.js';
import { readOrders } from './order.js';
import { readPatient, readPriorPatient } from './patient.js';

type Reader = (segments: Segment[], warn: Warn) => Instruction[];

const READERS = new Map<string, Reader>([
  ['ORM^O01', orders],
  ['OMG^O19', orders],
  ['OMI^O23', orders],
  ['ADT^A01', update],
  ['ADT^A04', update],
  ['ADT^A08', update],
  ['ADT^A31', update],
  ['ADT^A40', replacement('merge-patients')],
  ['ADT^A47', replacement('change-id')],
]);
const MAX_MERGES = 100;

/** Older senders name the event in EVN-1 alone, and none at all for an ORM. */
export function typeOf({ header, segments }: Message): string {
  const code = field(header, 9)(1);
  const event = field(header, 9)(2) || (code === 'ORM' ? 'O01' : field(named(segments, 'EVN')[0], 1)());
  return event ? `${code}^${event}` : code;
}

export function readInstructions(message: Message, warn: Warn): Instruction[] {
  const { header, segments } = message;
  if (named(segments, 'MSH').length > 1)
    throw new Fault('unreadable', 'The frame holds several messages: send each in an MLLP frame of its own');
  const type = typeOf(message);
  const read = READERS.get(type);
  if (!read) {
    const types = [...READERS.keys()];
    const place = types.some((each) => each.startsWith(`${field(header, 9)()}^`)) ? 'MSH-9.2' : 'MSH-9';
    const shown = /^\w{3}(\^\w{3})?$/.test(type) ? type.replace('^', ' ') : 'That type';
    throw new Fault('unsupported', `${shown} is not taken: send only ${types.join(', ').replaceAll('^', ' ')}`, {
      field: place,
    });
  }
  if (!/^(2\.\d.*|)$/.test(field(header, 12)()))
    throw new Fault('unsupported', 'MSH-12 must name a version 2 of HL7, such as 2.5.1', { field: 'MSH-12' });
  if (!field(header, 10)()) throw new Fault('mismatch', 'MSH-10 must hold a control ID', { field: 'MSH-10' });
  return read(segments, warn);
}

function orders(segments: Segment[], warn: Warn): Instruction[] {
  const pid = onlyPid(segments);
  return [{ kind: 'orders', patient: pid && readPatient(pid, segments, warn), requests: readOrders(segments, warn) }];
}

function update(segments: Segment[], warn: Warn): Instruction[] {
  const pid = onlyPid(segments);
  if (!pid) throw new Fault('mismatch', 'The message needs a PID segment', { field: 'PID-3' });
  return [{ kind: 'update-patient', patient: readPatient(pid, segments, warn) }];
}

/** A merge may hold several pairs. */
function replacement(kind: 'merge-patients' | 'change-id'): Reader {
  return (segments, warn) => {
    const pairs = segments.filter(({ name }) => name === 'PID' || name === 'MRG');
    if (!/^(PIDMRG)+$/.test(pairs.map(({ name }) => name).join('')))
      throw new Fault('mismatch', 'The message needs a PID segment, and an MRG after each PID', { field: 'MRG-1' });
    if (pairs.length > 2 * MAX_MERGES) throw new Fault('invalid', `A message has at most ${MAX_MERGES} merges`);
    return named(pairs, 'PID').map((pid, index) => ({
      kind,
      patient: readPatient(pid, [], warn),
      prior: readPriorPatient(pairs[2 * index + 1]!),
    }));
  };
}

function onlyPid(segments: Segment[]): Segment | undefined {
  const [pid, ...others] = named(segments, 'PID');
  if (others.length > 0) throw new Fault('invalid', 'The message names several patients: send one message for each');
  return pid;
}
