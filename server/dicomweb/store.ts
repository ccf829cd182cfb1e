/** STOW-RS (PS3.18 10.5). */
import type { Request, Response } from 'express';
import { Refusal, ingest, type Ingested } from '../archive/ingest/index.js';
import type { Uids } from '../archive/paths.js';
import type { Context } from '../context.js';
import { dataset, type Dataset } from '../dicom/dataset.js';
import { parseMediaType } from '../dicom/web/media-type.js';
import { readParts, type IncomingPart } from '../dicom/web/multipart.js';
import { writeJson } from '../dicom/write/json.js';
import { errorComment, statusOf } from '../dimse/status.js';
import { Fault, asFault } from '../errors.js';
import { callerOf } from '../http/auth.js';
import { LIMITS } from '../limits.js';
import { DICOM_JSON } from './request.js';
import { urlOf } from './resource.js';

const DICOM = 'application/dicom';
const SYNTAX_NOT_SUPPORTED = 0xc122;

export async function storeObjects(ctx: Context, req: Request, res: Response): Promise<void> {
  const { studyUid } = req.params as Partial<Uids>;
  const stored: Ingested[] = [];
  const failed: Fault[] = [];
  const note = (error: unknown): void => {
    const fault = asFault(error);
    if (!fault) throw error;
    // A body that is cut short fails its last part, and then itself, for the one reason.
    if (fault !== failed.at(-1)) failed.push(fault);
  };

  const parts = partsOf(req);
  try {
    for await (const { headers, body } of parts) {
      if (stored.length + failed.length >= LIMITS.stowParts)
        throw new Fault('too-large', `A request holds at most ${LIMITS.stowParts} parts`);
      const { type } = parseMediaType(headers.get('content-type') ?? DICOM);
      if (type !== DICOM && type !== 'application/octet-stream')
        failed.push(new Fault('unreadable', `A part is not ${DICOM}`));
      else await ingest(ctx, { bytes: body, sender: callerOf(req), studyUid }).then((done) => stored.push(done), note);
    }
  } catch (error) {
    const framingFailed = error instanceof Fault && stored.length + failed.length === 0;
    if (framingFailed) throw new Fault('invalid', `No part could be read. ${error.message}`, { cause: error });
    note(error);
  }
  if (stored.length + failed.length === 0) throw new Fault('invalid', 'The request holds no parts');
  for (const fault of failed) ctx.log.warn({ operation: 'STOW' }, fault.message);
  res.status(failed.length === 0 ? 200 : stored.length > 0 ? 202 : 409);
  res.setHeader('Content-Type', DICOM_JSON).end(writeJson(report(req, stored, failed)));
}

function partsOf(req: Request): AsyncIterable<IncomingPart> | IncomingPart[] {
  const { type, parameters } = parseMediaType(req.headers['content-type'] ?? '');
  if ((req.headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new Fault('unsupported', 'Send the body without a Content-Encoding');
  if (type === DICOM) return [{ headers: new Map(), body: req }];
  if (type !== 'multipart/related' || (parameters.get('type') ?? DICOM).toLowerCase() !== DICOM) {
    throw new Fault('unsupported', `Send multipart/related with type="${DICOM}"`);
  }
  const boundary = parameters.get('boundary');
  if (!boundary) throw new Fault('invalid', 'The Content-Type names no boundary');
  return readParts(req, boundary);
}

/** The Store Instances Response module of Annex I. */
function report(req: Request, stored: Ingested[], failed: Fault[]): Dataset {
  const studies = [...new Set(stored.map(({ studyUid }) => studyUid))];
  const named = (fault: Fault): fault is Refusal => fault instanceof Refusal && fault.sopInstance !== '';
  const reference = (object: { sopClass: string; sopInstance: string }): Dataset =>
    dataset({ ReferencedSOPClassUID: object.sopClass, ReferencedSOPInstanceUID: object.sopInstance });
  const reason = ({ code, message }: Fault): Dataset =>
    dataset({
      FailureReason: code === 'unsupported' ? SYNTAX_NOT_SUPPORTED : statusOf(code, 'C-STORE'),
      ErrorComment: errorComment(message),
    });
  const ifAny = (items: Dataset[]): Dataset[] | undefined => (items.length > 0 ? items : undefined);
  return dataset({
    RetrieveURL: studies.length === 1 && studies[0] ? urlOf(req, { studyUid: studies[0] }) : null,
    ReferencedSOPSequence: ifAny(
      stored.map((object) => ({ ...reference(object), ...dataset({ RetrieveURL: urlOf(req, object) }) })),
    ),
    FailedSOPSequence: ifAny(failed.filter(named).map((fault) => ({ ...reference(fault), ...reason(fault) }))),
    OtherFailuresSequence: ifAny(failed.filter((fault) => !named(fault)).map(reason)),
  });
}
