import { readFile } from 'node:fs/promises';
import { X509Certificate, createPrivateKey } from 'node:crypto';
import type { Server, Socket } from 'node:net';
import { createSecureContext } from 'node:tls';
import { Fault, errorCode, messageOf } from './errors.js';
import { flagName, type Settings } from './settings.js';

export interface TlsFiles {
  cert?: Buffer;
  key?: Buffer;
  ca?: Buffer;
}

/** Reads and checks the files at the start, so that a mistake does not first show when a device calls. */
export async function readTlsFiles(settings: Settings): Promise<TlsFiles> {
  const read = async (setting: 'tlsCert' | 'tlsKey' | 'tlsCa'): Promise<Buffer | undefined> => {
    const path = settings[setting];
    if (path === undefined) return undefined;
    return readFile(path).catch((error: unknown) => {
      throw new Fault('invalid', `--${flagName(setting)}: cannot read ${path} (${errorCode(error)})`);
    });
  };
  const files = { cert: await read('tlsCert'), key: await read('tlsKey'), ca: await read('tlsCa') };
  const listens = settings.https || settings.dicomTlsPort !== undefined;
  if ((listens || files.cert || files.key) && !(files.cert && files.key))
    throw new Fault('invalid', 'TLS needs both --tls-cert and --tls-key');
  if (files.ca) firstCertificate(files.ca, '--tls-ca');
  if (files.cert && files.key) checkIdentity(files.cert, files.key);
  return files;
}

function checkIdentity(cert: Buffer, key: Buffer): void {
  const certificate = firstCertificate(cert, '--tls-cert');
  const privateKey = parsed('--tls-key: the file is not a private key in PEM form without a password', () =>
    createPrivateKey({ key, passphrase: '' }),
  );
  // OpenSSL itself takes a key of another type than the certificate's, and then fails every handshake.
  if (!certificate.checkPrivateKey(privateKey))
    throw new Fault('invalid', '--tls-key is not the key of the first certificate in --tls-cert');
  parsed('--tls-cert: the certificate cannot be used', () => createSecureContext({ cert, key }));
}

/** As text, because X509Certificate also reads DER, which a TLS context passes over without a word. */
function firstCertificate(file: Buffer, flag: string): X509Certificate {
  return parsed(`${flag}: the file is not a certificate in PEM form`, () => new X509Certificate(file.toString('utf8')));
}

function parsed<T>(failure: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw new Fault('invalid', `${failure} (${messageOf(error)})`);
  }
}

/**
 * Gives a function that cuts every connection. A TLS server hands one over only after its handshake, so one that never
 * starts it would keep the process alive until its time-out.
 */
export function trackConnections(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return () => sockets.forEach((socket) => socket.destroy());
}
