import { readFile } from 'node:fs/promises';
import { X509Certificate } from 'node:crypto';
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
  try {
    if (files.cert) createSecureContext(files);
    if (files.ca) new X509Certificate(files.ca);
  } catch (error) {
    throw new Fault(
      'invalid',
      `The TLS files are not a matching certificate and key in PEM form (${messageOf(error)})`,
    );
  }
  return files;
}
