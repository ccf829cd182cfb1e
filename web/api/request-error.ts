import type { ApiError } from '../../server/contract/common.js';

/** A failed request, with a message that is fit to show. */
export class RequestError extends Error {
  /** 0 when no answer came. */
  readonly status: number;
  readonly field: string | undefined;

  constructor(status: number, message: string, field?: string) {
    super(message);
    this.name = 'RequestError';
    this.status = status;
    this.field = field;
  }
}

export function unreachable(): RequestError {
  return new RequestError(0, 'The server cannot be reached. Check that Photopeak is running and the network is up.');
}

export function errorOfAnswer(status: number, body: string): RequestError {
  try {
    const { message, field } = (JSON.parse(body) as ApiError).error;
    if (typeof message === 'string') return new RequestError(status, message, field);
  } catch {
    // A proxy in front of the server answers with pages of its own.
  }
  return new RequestError(status, `The server answered with status ${status} and gave no reason.`);
}

export function isNotFound(error: unknown): boolean {
  return error instanceof RequestError && error.status === 404;
}

/** The same request may work later. */
export function isTransient(error: unknown): boolean {
  return error instanceof RequestError && (error.status === 0 || error.status === 429 || error.status >= 500);
}
