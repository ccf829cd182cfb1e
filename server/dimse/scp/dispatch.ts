import { asFault } from '../../errors.js';
import { noteFailure, type Story } from '../history.js';
import { LinkClosed, ProtocolError } from '../link/association.js';
import { STATUS, errorComment, hexStatus, statusOf } from '../status.js';
import type { Call, Provider } from './provider.js';

/** Hands a request to its provider, and turns any failure into a status with an Error Comment. */
export async function dispatch(call: Call, provider: Provider | undefined, story: Story): Promise<void> {
  const { ctx, caller, request } = call;
  const refuse = (status: number, reason: string): Promise<void> => {
    noteFailure(story, `${request.operation ?? 'Unknown command'}: ${hexStatus(status)}, ${reason}`);
    ctx.log.warn({ caller: caller.name, operation: request.operation, status: hexStatus(status) }, reason);
    return request.respond(status, { ErrorComment: errorComment(reason) });
  };

  story.requestCount++;
  const handler = request.operation && provider?.handlers[request.operation];
  if (!handler) return refuse(STATUS.unrecognisedOperation, 'This SOP class has no such operation');
  if (request.sopClass !== request.context.sopClass)
    return refuse(STATUS.classNotSupported, 'The SOP class is not that of the presentation context');
  try {
    await handler(call);
  } catch (error) {
    if (error instanceof LinkClosed || error instanceof ProtocolError) throw error;
    const fault = asFault(error);
    if (!fault) ctx.log.error({ err: error }, 'A DICOM request failed unexpectedly');
    await refuse(
      statusOf(fault?.code, request.operation),
      fault?.message ?? 'Internal error; see the log of the archive',
    );
  }
}
