/** The port for DICOM over TLS (PS3.15 Annex B). */
import type { Server, ServerOpts, Socket } from 'node:net';
import { createServer } from 'node:tls';
import { plainAddress } from '../../access/hosts.js';
import type { Context } from '../../context.js';
import { errorCode } from '../../errors.js';
import { saveStory, startStory } from '../history.js';
import { describeNetworkError } from '../scu/associate.js';

/** With certificates to trust, a caller has to show one of them. */
export function secureServer(ctx: Context, options: ServerOpts, take: (socket: Socket) => void): Server {
  const handshakeTimeout = ctx.settings.associationTimeout * 1000;
  const requestCert = ctx.tls.ca !== undefined;
  const addresses = new WeakMap<Socket, string | undefined>();
  // Node would turn an untrusted caller away without saying who it was.
  const server = createServer({ ...options, ...ctx.tls, handshakeTimeout, requestCert, rejectUnauthorized: false });

  function refuse(socket: Socket & { _parent?: Socket }, refusal: string): void {
    // A failed handshake may have closed the socket, which then has no address. Only `_parent` leads to its connection.
    const address = plainAddress(socket.remoteAddress ?? addresses.get(socket._parent ?? socket));
    socket.destroy();
    ctx.log.warn({ address }, `Refused: ${refusal}`);
    void saveStory(ctx, { ...startStory('in', address), refusal, ending: 'No TLS session' });
  }

  return server
    .on('connection', (socket: Socket) => addresses.set(socket, socket.remoteAddress))
    .on('secureConnection', (socket) => {
      if (socket.authorized || !requestCert) return take(socket);
      refuse(socket, `It showed no certificate that --tls-ca trusts (${String(socket.authorizationError)})`);
    })
    .on('tlsClientError', (error, socket) => {
      // A port check connects and hangs up.
      if (errorCode(error) !== 'ECONNRESET') refuse(socket, `${remedyFor(error)} (${describeNetworkError(error)})`);
    });
}

function remedyFor(error: Error): string {
  return /ALERT_(UNKNOWN_CA|\w*CERTIFICATE)/.test(errorCode(error) ?? '')
    ? 'It does not trust our certificate: install that, or its issuer, on the device'
    : 'It could not set up TLS; check that the device uses it';
}
