import type { DicomCaller } from '../../access/callers.js';
import type { Context } from '../../context.js';
import type { Service } from '../../contract/devices.js';
import type { Link } from '../link/link.js';
import type { Operation, Request } from '../link/messages.js';

export interface Call {
  ctx: Context;
  caller: DicomCaller;
  request: Request;
  link: Link;
}

/** Gives the request its final response, or throws a Fault, which becomes one. */
export type Handler = (call: Call) => Promise<void>;

/** One service that we offer to callers. */
export interface Provider {
  /** What a device must be allowed. Anyone may use a provider that needs nothing. */
  needs?: Service;
  handlers: Partial<Record<Operation, Handler>>;
}
