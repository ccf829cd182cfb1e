import type { Request, Response } from 'express';
import { finished } from 'node:stream';
import type { Context } from '../../context.js';
import { identify } from '../../http/auth.js';
import { route, type Route } from '../route.js';

/** Well inside the minute after which proxies commonly drop a silent connection. */
const HEARTBEAT_MS = 20_000;

export const eventRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/events',
    summary: 'Follow changes: the data of each event is a topic whose lists should be fetched again',
    role: 'viewer',
    produces: 'text/event-stream',
    handle: async ({ ctx, req, res }) => streamChanges(ctx, req, res),
  }),
];

function streamChanges(ctx: Context, req: Request, res: Response): void {
  res.setHeader('Content-Type', 'text/event-stream');
  // nginx would otherwise hold events back until its buffer is full.
  res.setHeader('X-Accel-Buffering', 'no');
  if (req.method === 'HEAD') return void res.end();

  const unsubscribe = ctx.changes.subscribe((topic) => send(res, `data: ${topic}`));
  const heartbeat = setInterval(() => void beat(ctx, req, res), HEARTBEAT_MS).unref();
  finished(res, () => {
    clearInterval(heartbeat);
    unsubscribe();
  });
  send(res, ': connected');
}

/** A stream outlives the check that opened it, so each beat asks again whether its caller is still let in. */
async function beat(ctx: Context, req: Request, res: Response): Promise<void> {
  try {
    if (await identify(ctx, req)) return send(res, ': heartbeat');
  } catch (error) {
    ctx.log.warn({ err: error }, 'A stream of live updates was closed');
  }
  res.end();
}

function send(res: Response, line: string): void {
  if (res.writableEnded) return;
  // A client that has stopped reading must not fill our memory. If it is alive, it connects again.
  if (res.writableNeedDrain) res.destroy();
  else res.write(`${line}\n\n`);
}
