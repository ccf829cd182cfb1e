import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { parseSettings } from '../../server/settings.js';
import { readTlsFiles } from '../../server/tls.js';
import { makeIdentity } from '../support/certificates.js';
import { photopeak, spawnServer } from '../support/cli.js';
import { storeSeries } from '../support/querying.js';
import { camera } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';
import { needs, tempDir } from '../support/tools.js';
import { PASSWORD, addUser } from '../support/visitor.js';

needs('openssl')('TLS settings', async () => {
  const [{ cert: tlsCert, key: tlsKey }, other] = [await makeIdentity('Photopeak'), await makeIdentity('Other')];
  const rsa = await makeIdentity('RSA', undefined, 'rsa');
  const [der, empty] = [join(tempDir(), 'der'), join(tempDir(), 'empty')];
  writeFileSync(der, new X509Certificate(readFileSync(tlsCert)).raw);
  writeFileSync(empty, '');

  it('serve HTTPS, with a Secure cookie and https URLs in DICOMweb answers', async () => {
    const server = await startTestServer({ https: true, tlsCert, tlsKey, tlsCa: other.cert });
    const url = server.url.replace('http:', 'https:');
    async function call(path: string, cookie = '', body?: object) {
      const headers = { cookie, 'content-type': 'application/json' };
      const sent = request(url + path, { method: body ? 'POST' : 'GET', headers, ca: readFileSync(tlsCert) });
      const [response] = (await once(sent.end(JSON.stringify(body)), 'response')) as [IncomingMessage];
      return { cookie: response.headers['set-cookie']?.[0] ?? '', body: await text(response) };
    }
    await addUser(server.ctx, 'ann');
    const { study } = await storeSeries(server, 1);
    const { cookie } = await call('/api/session', '', { name: 'ann', password: PASSWORD });
    expect(cookie).toContain('; Secure');
    const get = async (path: string) => JSON.parse((await call(`/dicom-web${path}`, cookie.split(';')[0])).body)[0];
    expect((await get('/studies'))['00081190'].Value).toEqual([`${url}/dicom-web/studies/${study}`]);
    expect((await get(`/studies/${study}/metadata`))['7FE00010'].BulkDataURI).toContain(`${url}/dicom-web/`);
    await expect(fetch(`${server.url}/healthz`)).rejects.toThrow();
  });

  it.each([
    [{ https: true }, 'TLS needs both --tls-cert and --tls-key'],
    [{ dicomTlsPort: 0, tlsCert }, 'TLS needs both --tls-cert and --tls-key'],
    [{ tlsCert: `${empty}.absent`, tlsKey }, '--tls-cert: cannot read'],
    [{ tlsCert: tlsKey, tlsKey }, '--tls-cert: '],
    [{ tlsCert: empty, tlsKey }, '--tls-cert: '],
    [{ tlsCert, tlsKey: tlsCert }, '--tls-key: '],
    [{ tlsCert, tlsKey: other.key }, '--tls-key is not the key of'],
    [{ tlsCert, tlsKey: rsa.key }, '--tls-key is not the key of'],
    [{ tlsCert, tlsKey, tlsCa: tlsKey }, '--tls-ca: '],
    [{ tlsCert, tlsKey, tlsCa: der }, '--tls-ca: '],
  ])('that are wrong name the flag at fault (%#)', async (settings, message) => {
    await expect(readTlsFiles(parseSettings(settings))).rejects.toThrow(message);
  });

  it('that are wrong stop the command with one line', async () => {
    const args = ['--data', tempDir(), '--http-port', '0', '--dicom-port', '0', '--https', '--tls-cert', tlsCert];
    expect(await photopeak(['serve', ...args, '--tls-key', other.key])).toEqual({
      code: 1,
      stdout: '',
      stderr: 'photopeak: --tls-key is not the key of the first certificate in --tls-cert\n',
    });
  });

  it('do not let a connection that never starts its handshake keep the server from stopping', async () => {
    const args = ['--https', '--dicom-tls-port', '0', '--association-timeout', '3600'];
    const server = await spawnServer(tempDir(), [...args, '--tls-cert', tlsCert, '--tls-key', tlsKey]);
    expect(server.url).toMatch(/^https:/);
    for (const port of [new URL(server.url).port, /TLS: (\d+)/.exec(server.output.stdout)![1]])
      await once(
        connect(Number(port), '127.0.0.1').on('error', () => undefined),
        'connect',
      );
    // Once it has answered a later caller, it has taken those two.
    await (await camera(server.dicomPort)).release();
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(0);
  });
});
