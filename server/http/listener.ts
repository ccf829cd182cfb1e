import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { trackConnections, type TlsFiles } from '../tls.js';

export interface HttpListener {
  server: Server;
  /** Takes no more requests, and lets those under way go on for up to this long. */
  stop(graceMs: number): Promise<void>;
}

const SILENCE_MS = 5 * 60_000;

export function createHttpListener(site: RequestListener, tls?: TlsFiles): HttpListener {
  // An upload may take as long as it needs, so long as it keeps moving.
  const options = { requestTimeout: 0, headersTimeout: 60_000, maxHeaderSize: 64 * 1024, keepAliveTimeout: 65_000 };
  const server: Server = tls ? createSecureServer({ ...options, cert: tls.cert, key: tls.key }) : createServer(options);
  server.timeout = SILENCE_MS;
  const cutConnections = trackConnections(server);
  const underWay = new Set<ServerResponse>();
  let whenQuiet: (() => void) | undefined;
  server.on('request', (req, res) => {
    underWay.add(res);
    res.once('close', () => underWay.delete(res) && underWay.size === 0 && whenQuiet?.());
    site(req, res);
  });

  async function stop(graceMs: number): Promise<void> {
    server.close();
    // A stream of live events would never end by itself.
    for (const res of underWay)
      if (String(res.getHeader('Content-Type')).startsWith('text/event-stream')) res.destroy();
    let deadline: NodeJS.Timeout | undefined;
    if (underWay.size > 0)
      await new Promise<void>((resolve) => (deadline = setTimeout((whenQuiet = resolve), graceMs)));
    clearTimeout(deadline);
    cutConnections();
  }

  return { server, stop };
}
