import type { Request, RequestHandler } from 'express';
import { Fault } from '../errors.js';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/**
 * Refuses changes that a page of another origin asks for. It relies on headers that browsers add and pages cannot forge,
 * so that no client has to carry a CSRF token. SameSite cookies alone would trust other ports and sibling hosts.
 */
export function refuseCrossSite(): RequestHandler {
  return (req, _res, next) => {
    if (!SAFE_METHODS.includes(req.method) && isCrossOrigin(req)) {
      throw new Fault('forbidden', 'A page from another site cannot make changes here');
    }
    next();
  };
}

function isCrossOrigin(req: Request): boolean {
  const site = req.headers['sec-fetch-site'];
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  // Browsers send Sec-Fetch-Site only over HTTPS and to loopback, but Origin with every unsafe request. Scripts send neither.
  const origin = req.headers.origin;
  if (origin === undefined) return false;
  return !URL.canParse(origin) || new URL(origin).host !== req.host?.toLowerCase();
}
