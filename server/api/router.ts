import { Router, json, type Request, type RequestHandler } from 'express';
import { z } from 'zod';
import type { Context } from '../context.js';
import type { ApiError } from '../contract/common.js';
import { Fault } from '../errors.js';
import { callerOf, isSignedIn, requireRole } from '../http/auth.js';
import { openApiDocument } from './openapi.js';
import { route, type Method, type Route } from './route.js';

const MAX_JSON_BYTES = 1024 * 1024;

/** Goes after `authenticate` and before `errorHandler`. Where two paths match a request, the earlier route has it. */
export function apiRouter(ctx: Context, routes: Route[]): Router {
  const all = withOpenApi(routes);
  const router = Router();
  router.use((_req, res, next) => {
    res.setHeader('Cache-Control', 'no-store');
    next();
  });
  for (const each of all) {
    // The role comes first, so that we read no body for a stranger.
    const guards = each.role === 'anyone' ? [] : [requireRole(each.role)];
    const parsers = each.body && !each.consumes ? [requireJson, json({ limit: MAX_JSON_BYTES })] : [];
    router[each.method.toLowerCase() as Lowercase<Method>](each.path, ...guards, ...parsers, answer(ctx, each));
  }
  for (const each of all) router.all(each.path, noteAllowed(each.method));
  router.use(refuseUnmatched);
  return router;
}

function answer(ctx: Context, { params, query, body, response, consumes, produces, handle }: Route): RequestHandler {
  return async (req, res) => {
    const result = await handle({
      ctx,
      caller: isSignedIn(req) ? callerOf(req) : undefined,
      params: params?.parse(req.params),
      query: query?.parse(filledQuery(req)),
      body: consumes ? undefined : body?.parse(req.body ?? {}),
      req,
      res,
    });
    if (produces) return;
    if (response) res.json(result);
    else res.status(204).end();
  };
}

/** A form sends its blank fields too. */
function filledQuery(req: Request): Record<string, unknown> {
  return Object.fromEntries(Object.entries(req.query).filter(([, value]) => value !== ''));
}

const requireJson: RequestHandler = (req, _res, next) => {
  if (req.is('application/json') === false && req.headers['content-length'] !== '0') {
    throw new Fault('unsupported', 'Send the body as JSON, with Content-Type: application/json');
  }
  next();
};

function noteAllowed(method: Method): RequestHandler {
  return (_req, res, next) => {
    res.append('Allow', method === 'GET' ? 'GET, HEAD' : method);
    next();
  };
}

const refuseUnmatched: RequestHandler = (req, res) => {
  const allowed = [res.getHeader('Allow') ?? []].flat().join(', ');
  if (!allowed) throw new Fault('not-found', 'The API has no such route; /api/openapi.json lists them');
  const error = { code: 'method-not-allowed', message: `This route takes ${allowed}, not ${req.method}` };
  res.status(405).setHeader('Allow', allowed);
  res.json({ error } satisfies ApiError);
};

function withOpenApi(routes: Route[]): Route[] {
  const all: Route[] = [
    ...routes,
    route({
      method: 'GET',
      path: '/openapi.json',
      summary: 'Describe this API in OpenAPI 3.1',
      role: 'viewer',
      response: z.record(z.string(), z.unknown()),
      handle: () => Promise.resolve(openApiDocument(all)),
    }),
  ];
  return all;
}
