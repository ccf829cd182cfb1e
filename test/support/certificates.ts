/** Throw-away certificates for 127.0.0.1. Use it inside `needs('openssl')`. */
import { join } from 'node:path';
import { run, tempDir } from './tools.js';

export interface Identity {
  cert: string;
  key: string;
}

/** Without an issuer it is self-signed, and can issue others. */
export async function makeIdentity(name: string, issuer?: Identity, type: 'ec' | 'rsa' = 'ec'): Promise<Identity> {
  const folder = tempDir();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const { code, stderr } = await run('openssl', [
    ...['req', '-x509', '-nodes', '-days', '2', '-subj', `/CN=${name}`, '-out', cert, '-keyout', key],
    ...(type === 'ec' ? ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256'] : ['-newkey', 'rsa:2048']),
    ...['-addext', 'subjectAltName=IP:127.0.0.1'],
    ...(issuer ? ['-CA', issuer.cert, '-CAkey', issuer.key, '-addext', 'basicConstraints=CA:FALSE'] : []),
  ]);
  if (code !== 0) throw new Error(`openssl failed: ${stderr}`);
  return { cert, key };
}
