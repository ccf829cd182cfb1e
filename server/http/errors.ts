import type { ErrorRequestHandler, Request, Response } from 'express';
import { ZodError } from 'zod';
import { TooManyAttempts } from '../access/attempts.js';
import type { ApiError } from '../contract/common.js';
import { Fault, asFault, errorCode, type FaultCode } from '../errors.js';
import type { Logger } from '../log.js';

const STATUS: Record<FaultCode, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  'not-acceptable': 406,
  conflict: 409,
  'too-large': 413,
  unsupported: 415,
  unreadable: 422,
  mismatch: 422,
  'rate-limited': 429,
  damaged: 500,
  refused: 502,
  unavailable: 503,
  'out-of-space': 507,
};

/** By body-parser's `type`. Its own messages quote the body, which may hold a password. */
const BODY_FAULTS: Record<string, [FaultCode, string]> = {
  'entity.parse.failed': ['invalid', 'The body is not valid JSON'],
  'entity.too.large': ['too-large', 'The body is too large'],
  'charset.unsupported': ['unsupported', 'The body must be UTF-8'],
  'encoding.unsupported': ['unsupported', 'The Content-Encoding of the body is not supported'],
};

const DISCONNECT_CODES = [
  'ABORT_ERR',
  'ECONNABORTED',
  'ECONNRESET',
  'EPIPE',
  'ERR_STREAM_DESTROYED',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_STREAM_UNABLE_TO_PIPE',
];

/** What a handler may have said about the answer that it then could not give. */
const STALE_HEADERS = [
  'Content-Disposition',
  'Content-Encoding',
  'Content-Length',
  'Content-Location',
  'Content-Range',
  'Content-Type',
  'ETag',
  'Last-Modified',
];

const INTERNAL: ApiError = { error: { code: 'internal', message: 'The server failed; its log has the cause' } };

/** The one place where failures become HTTP statuses. */
export function errorHandler(log: Logger): ErrorRequestHandler {
  // Express knows an error handler by its four parameters.
  return (error: unknown, req, res, _next) => {
    // A query string can hold a patient's name.
    const request = { method: req.method, path: req.originalUrl.split('?')[0] };
    if (clientWentAway(error, res)) return log.debug(request, 'The client went away');

    const fault = toFault(error);
    const status = fault ? STATUS[fault.code] : 500;
    if (!fault || status >= 500 || res.headersSent) {
      log.error({ ...request, err: error }, fault?.message ?? 'A request failed');
    } else {
      log.debug({ ...request, status, code: fault.code }, 'A request was refused');
    }
    // Only a broken connection can tell the client that what it has received is not the whole.
    if (res.headersSent) return void res.destroy();

    for (const header of STALE_HEADERS) res.removeHeader(header);
    if (fault instanceof TooManyAttempts) res.setHeader('Retry-After', fault.retryAfterSeconds);
    discardBody(req, res);
    res.status(status).setHeader('Cache-Control', 'no-store');
    res.json(fault ? { error: { code: fault.code, message: fault.message, field: fault.field } } : INTERNAL);
  };
}

function toFault(error: unknown): Fault | undefined {
  if (error instanceof ZodError) return fromZod(error);
  return asFault(error) ?? fromExpress(error);
}

function fromZod({ issues: [issue] }: ZodError): Fault {
  const field = issue?.path.join('.') || undefined;
  const message = issue?.message ?? 'The request is not valid';
  // The contract's messages name their subject; zod's stock ones do not.
  const isStock = /^(Invalid|Too big|Too small)\b/.test(message);
  return new Fault('invalid', field && isStock ? `${field}: ${message}` : message, { field });
}

/** Express and its parsers mark the client's mistakes with a status in the 400s. */
function fromExpress(error: unknown): Fault | undefined {
  if (error instanceof URIError) return new Fault('invalid', 'The address has a malformed percent escape');
  const { status, type, expose } = (error ?? {}) as { status?: number; type?: string; expose?: boolean };
  if (expose === undefined || status === undefined || status >= 500) return undefined;
  if (status === 404) return new Fault('not-found', 'There is nothing at this address');
  const [code, message] = BODY_FAULTS[type ?? ''] ?? ['invalid', 'The request is malformed'];
  return new Fault(code, message);
}

/** A closed response is not proof by itself, since a pipeline also closes it when our own source fails. */
function clientWentAway(error: unknown, res: Response): boolean {
  const closed = res.destroyed || res.socket?.destroyed === true;
  return closed && DISCONNECT_CODES.includes(errorCode(error) ?? '');
}

/** A browser reads no answer until it has sent its whole upload. */
function discardBody(req: Request, res: Response): void {
  if (req.complete) return;
  if (req.destroyed) res.setHeader('Connection', 'close');
  else req.unpipe().resume();
}
