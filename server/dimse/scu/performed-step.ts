/** N-CREATE and N-SET of a Modality Performed Procedure Step as user (PS3.4 F.7.2). */
import { buffer } from 'node:stream/consumers';
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import { parseElements } from '../../dicom/read/parser.js';
import { bufferSource } from '../../dicom/read/source.js';
import type { TransferSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { transcode } from '../../dicom/write/transcode.js';
import { Fault } from '../../errors.js';
import { SOP_CLASS } from '../classes.js';
import { responseWords, verdictOf } from '../status-words.js';
import { STATUS } from '../status.js';
import { associate, faultOf, messageContext } from './associate.js';

export interface StepMessage {
  operation: 'N-CREATE' | 'N-SET';
  uid: string;
  syntax: TransferSyntax;
  bytes: Buffer;
}

const MPPS = SOP_CLASS.performedStep;

/** Resolves with the peer's answer in words. The message's own syntax has a context to itself, so that it is not passed over. */
export function sendPerformedStep(
  ctx: Context,
  device: Device,
  message: StepMessage,
  signal: AbortSignal,
): Promise<string> {
  const { operation, uid, syntax } = message;
  const contexts = [{ sopClass: MPPS, syntaxes: [syntax.uid] }, messageContext(MPPS)];
  return associate(ctx, device, { contexts, signal }, async (session) => {
    const context =
      session.link.contexts.find((accepted) => accepted.syntax.uid === syntax.uid) ?? session.contextFor(MPPS);
    const fields =
      operation === 'N-CREATE'
        ? { AffectedSOPClassUID: MPPS, AffectedSOPInstanceUID: uid }
        : { RequestedSOPClassUID: MPPS, RequestedSOPInstanceUID: uid };
    const response = await session.request(context, operation, fields, { data: await encode(message, context.syntax) });
    // The peer has it already if the answer to an earlier attempt was lost, or if the camera tells it too.
    const hasIt = operation === 'N-CREATE' && response.status === STATUS.duplicateInstance;
    if (hasIt || ['success', 'warning'].includes(verdictOf(response.status))) return responseWords(response, operation);
    const fault = faultOf(device.aeTitle, response, operation);
    // To an N-SET this says that the step has ended there. Trying again would only hold up the messages behind it.
    throw operation === 'N-SET' && response.status === STATUS.processingFailure
      ? new Fault('refused', fault.message)
      : fault;
  });
}

async function encode({ bytes, syntax: from }: StepMessage, to: TransferSyntax): Promise<Buffer> {
  if (to.uid === from.uid) return bytes;
  const decode = (): Promise<never> => Promise.reject(new Fault('unsupported', 'The message holds compressed pixels'));
  return buffer(transcode(parseElements(bytes, from), { source: bufferSource(bytes), from, to, decode }));
}
