/** From the bytes of one message to the bytes of its acknowledgement. */
import { createHash } from 'node:crypto';
import type { Context } from '../context.js';
import { Fault, asFault } from '../errors.js';
import { LIMITS, MB } from '../limits.js';
import { applyMessage } from '../workflow/messages/apply.js';
import { logFailure, type Arrival } from '../workflow/messages/log.js';
import { findSender, strangerFault } from '../workflow/messages/senders.js';
import { acknowledgement, outcomeOf } from './acknowledge.js';
import { readingOf, type Reading } from './charset.js';
import { readInstructions, typeOf } from './mapping/index.js';
import { patientIdOf } from './mapping/patient.js';
import { field, named, parseMessage, splitSegments, type Message } from './message.js';
import type { Frame } from './mllp.js';

const FLAWS: Record<NonNullable<Frame['flaw']>, () => Fault> = {
  'too-large': () => new Fault('too-large', `A message has at most ${LIMITS.hl7MessageBytes / MB} MB`),
  unfinished: () => new Fault('unreadable', 'The message broke off before the MLLP end bytes, 1C 0D'),
  unframed: () =>
    new Fault('unreadable', 'The message lacks the MLLP start byte, 0B: set the sender to MLLP, without TLS'),
};

/** Never fails. Gives no answer to an acknowledgement, since two systems could then answer each other for ever. */
export async function receive(ctx: Context, host: string, { bytes, flaw }: Frame): Promise<Buffer | undefined> {
  const reading = readingOf(bytes);
  const text = reading.codec.decode(bytes);
  const parsed = tryParse(text, reading);
  const message = parsed instanceof Fault ? undefined : parsed;
  const arrival = describe(host, text, message);
  const acknowledge = (fault?: Fault): string =>
    field(message?.header, 9)() === 'ACK' ? '' : acknowledgement(message?.header, ctx.settings.aeTitle, fault);
  let answer: string;
  try {
    arrival.device = await findSender(ctx.db, host);
    if (arrival.device === null) throw strangerFault(host);
    if (flaw) throw FLAWS[flaw]();
    if (parsed instanceof Fault) throw parsed;
    if (reading.doubt === 'unknown')
      throw new Fault('invalid', 'MSH-18 names a character set that we cannot read: send UNICODE UTF-8', {
        field: 'MSH-18',
      });
    const warnings = reading.doubt ? ['MSH-18 says UTF-8, but the message is not, and was read as Latin-1'] : [];
    const instructions = readInstructions(parsed, (warning) => warnings.push(warning));
    answer = await applyMessage(ctx, arrival, { instructions, warnings, answer: acknowledge() });
  } catch (error) {
    const fault =
      asFault(error) ?? new Fault('unavailable', 'The message could not be processed, for a reason in the server log');
    if (asFault(error)) ctx.log.warn({ address: host, device: arrival.device }, `HL7 refused: ${fault.message}`);
    else ctx.log.error({ err: error, address: host }, 'An HL7 message could not be processed');
    const result = { outcome: outcomeOf(fault), detail: fault.message, warnings: [], answer: acknowledge(fault) };
    answer = await logFailure(ctx, arrival, result).catch((cause: unknown) => {
      ctx.log.warn({ err: cause }, 'A refused HL7 message was not recorded');
      return result.answer;
    });
  }
  return answer ? reading.codec.encode(`${answer.replaceAll('\n', '\r')}\r`) : undefined;
}

function tryParse(text: string, { codec }: Reading): Message | Fault {
  try {
    return parseMessage(text, codec);
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

function describe(host: string, raw: string, message: Message | undefined): Arrival {
  const header = message?.header;
  const text = splitSegments(raw).join('\n');
  const content = message?.segments.map(({ fields }, index) =>
    index === 0 ? fields.filter((_, position) => position !== 7) : fields,
  );
  return {
    host,
    device: null,
    sender: [field(header, 3)(), field(header, 4)()].filter(Boolean).join(' at '),
    type: message ? typeOf(message) : '',
    controlId: field(header, 10)(),
    patientId: patientIdOf(named(message?.segments ?? [], 'PID')[0])?.() ?? '',
    sentAt: field(header, 7)(),
    digest: createHash('sha256')
      .update(JSON.stringify(content ?? text))
      .digest('hex'),
    text,
  };
}
