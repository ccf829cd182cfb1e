/** C-MOVE and C-GET as user, on the study root. */
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import { getNumber, type Dataset } from '../../dicom/dataset.js';
import { TRANSFER_SYNTAXES } from '../../dicom/tables/transfer-syntaxes.js';
import { SOP_CLASS } from '../classes.js';
import { writeIdentifier } from '../identifiers.js';
import type { Request, Response } from '../link/messages.js';
import { associate, messageContext, type Calling, type WantedContext } from './associate.js';

/** An association has room for 128 contexts, and one carries the request. */
export const MAX_GET_CONTEXTS = 127;

export interface Counts {
  completed: number;
  failed: number;
  remaining: number;
}

export interface Retrieving {
  identifier: Dataset;
  signal: AbortSignal;
  onCounts(counts: Counts): void;
}

/** The objects come to our own AE title, on another association. Resolves with the final response. */
export function move(ctx: Context, device: Device, retrieving: Retrieving): Promise<Response> {
  const calling = { contexts: [], idleMs: ctx.settings.retrieveTimeout * 1000 };
  return retrieve(ctx, device, 'C-MOVE', calling, retrieving);
}

/** The objects come on this association, so their classes have to be named beforehand. */
export function get(
  ctx: Context,
  device: Device,
  retrieving: Retrieving,
  contexts: WantedContext[],
  onStore: (request: Request) => Promise<void>,
): Promise<Response> {
  return retrieve(ctx, device, 'C-GET', { contexts, onRequest: onStore }, retrieving);
}

/**
 * Every class in any lossless syntax, and then, while there is room, in single compressed ones, which let the peer
 * send what it holds. A lossy syntax is always alone in its context, so that it is never chosen for lossless pixels.
 */
export function storageContexts(classes: readonly string[]): WantedContext[] {
  const roles = { user: false, provider: true };
  const lossless = TRANSFER_SYNTAXES.filter(({ lossy }) => !lossy).map(({ uid }) => uid);
  const singles = [
    '',
    '.4.70',
    '.4.90',
    '.4.80',
    '.5',
    '.4.50',
    '.4.91',
    '.4.51',
    '.4.57',
    '.4.81',
    '.4.201',
    '.2',
  ].map((suffix) => [`1.2.840.10008.1.2${suffix}`]);
  return [lossless, ...singles]
    .flatMap((syntaxes) => classes.map((sopClass) => ({ sopClass, syntaxes, roles })))
    .slice(0, MAX_GET_CONTEXTS);
}

export function countsOf({ fields }: Response): Counts {
  return {
    completed:
      (getNumber(fields, 'NumberOfCompletedSuboperations') ?? 0) +
      (getNumber(fields, 'NumberOfWarningSuboperations') ?? 0),
    failed: getNumber(fields, 'NumberOfFailedSuboperations') ?? 0,
    remaining: getNumber(fields, 'NumberOfRemainingSuboperations') ?? 0,
  };
}

function retrieve(
  ctx: Context,
  device: Device,
  operation: 'C-MOVE' | 'C-GET',
  calling: Calling,
  retrieving: Retrieving,
): Promise<Response> {
  const { identifier, signal } = retrieving;
  const sopClass = operation === 'C-MOVE' ? SOP_CLASS.studyMove : SOP_CLASS.studyGet;
  return associate(
    ctx,
    device,
    { ...calling, contexts: [messageContext(sopClass), ...calling.contexts], signal },
    (session) => {
      const context = session.contextFor(sopClass);
      const fields = {
        AffectedSOPClassUID: sopClass,
        Priority: 0,
        MoveDestination: operation === 'C-MOVE' ? ctx.settings.aeTitle : undefined,
      };
      const onPending = (response: Response): void => retrieving.onCounts(countsOf(response));
      return session.request(context, operation, fields, {
        data: writeIdentifier(identifier, context.syntax),
        signal,
        onPending,
      });
    },
  );
}
