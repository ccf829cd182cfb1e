import { asFault } from '../errors.js';
import type { Logger } from '../log.js';
import { LinkClosed, ProtocolError } from './link/association.js';
import type { Request } from './link/messages.js';
import { STATUS, errorComment, statusOf } from './status.js';

/** The status and reason that answer a request whose handler has failed. A broken association is thrown on. */
export function refusalFor(error: unknown, { operation }: Request, log: Logger): { status: number; reason: string } {
  if (error instanceof LinkClosed || error instanceof ProtocolError) throw error;
  const fault = asFault(error);
  if (!fault) log.error({ err: error }, 'A DICOM request failed unexpectedly');
  return {
    status: statusOf(fault?.code, operation),
    reason: fault?.message ?? 'Internal error; see the log of the archive',
  };
}

/** For a request that a peer makes on an association of ours: Success if the work is done, and otherwise why not. */
export async function answerAfter(request: Request, log: Logger, work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const { status, reason } = refusalFor(error, request, log);
    return request.respond(status, { ErrorComment: errorComment(reason) });
  }
  await request.respond(STATUS.success);
}
