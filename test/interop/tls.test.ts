import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { makeIdentity, type Identity } from '../support/certificates.js';
import { callWith, startStorescp } from '../support/dcmtk-peers.js';
import { datasetOf } from '../support/encoded.js';
import { makeFile } from '../support/objects.js';
import { register, storeSeries } from '../support/querying.js';
import { retrieveByUid } from '../support/receiving.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { needs, tempDir } from '../support/tools.js';

needs(
  'openssl',
  'storescu',
  'echoscu',
  'movescu',
  'storescp',
)('DICOM over TLS with DCMTK', async () => {
  const [authority, stranger] = [await makeIdentity('Authority'), await makeIdentity('Stranger')];
  const [ours, theirs] = [await makeIdentity('Photopeak', authority, 'rsa'), await makeIdentity('Camera', authority)];
  const shows = ({ key, cert }: Identity) => ['+tls', key, cert, '+cf', authority.cert];
  const anonymous = ['+tla', '+cf', authority.cert];

  async function secure(tlsCa?: string) {
    const server = await startTestServer({ dicomTlsPort: 0, tlsCert: ours.cert, tlsKey: ours.key, tlsCa });
    await register(server, 'DCMTK');
    return { ...server, tlsPort: (await server.api('/server')).dicomTlsPort as number };
  }
  const servers = { open: await secure(), strict: await secure(authority.cert) };
  const refusals = async (server: TestServer) =>
    (await server.api('/associations?limit=100')).items.filter(({ refusal }: { refusal: string | null }) => refusal);

  it.each([
    ['open', 'no certificate', anonymous],
    ['strict', 'a trusted certificate', shows(theirs)],
  ] as const)('the %s server stores from a caller with %s', async (which, _, args) => {
    const [server, path, SOPInstanceUID] = [servers[which], join(tempDir(), 'image'), '1.2.3'];
    const file = makeFile({ SOPInstanceUID, Rows: 512, Columns: 512 });
    writeFileSync(path, file);
    expect(await callWith('storescu', server.tlsPort, [...args, path])).toMatchObject({ code: 0, statuses: [0] });
    expect((await retrieveByUid(server, SOPInstanceUID)).data.equals(datasetOf(file))).toBe(true);
  });

  it.each([
    ['no certificate', 'tlsPort', anonymous, /no certificate/],
    ['an untrusted certificate', 'tlsPort', shows(stranger), /no certificate that --tls-ca trusts/],
    ['no trust in ours', 'tlsPort', ['+tls', theirs.key, theirs.cert], /does not trust our certificate/],
    ['no TLS', 'tlsPort', [], /check that the device uses it/],
    ['TLS on the plain port', 'dicomPort', shows(theirs), /speaks TLS, and this connection does not/],
  ] as const)('a caller with %s is refused, and its address and the reason are shown', async (_, port, args, why) => {
    const server = servers.strict;
    const before = (await refusals(server)).length;
    expect((await callWith('echoscu', server[port], [...args])).code).not.toBe(0);
    await expect.poll(() => refusals(server)).toHaveLength(before + 1);
    expect((await refusals(server))[0]).toMatchObject({ peerHost: '127.0.0.1', refusal: expect.stringMatching(why) });
  });

  async function moveTo(server: TestServer, args: string[]) {
    const [target, series] = [await startStorescp(server, args, { tls: true }), await storeSeries(server, 2)];
    const keys = ['QueryRetrieveLevel=STUDY', `StudyInstanceUID=${series.study}`];
    const { statuses } = await callWith('movescu', server.dicomPort, ['-S', '-aem', target.title], keys);
    return { ...target, status: statuses.at(-1), sent: series.files.map(datasetOf) };
  }

  it('sends to a storescp that demands our certificate', async () => {
    const { status, sent, files } = await moveTo(servers.strict, shows(theirs));
    expect(status).toBe(0);
    expect(files().map(({ bytes }) => datasetOf(bytes))).toEqual(expect.arrayContaining(sent));
  });

  it('sends with no certificate of its own to a storescp that asks for none', async () => {
    const server = await startTestServer({ tlsCa: authority.cert });
    await register(server, 'DCMTK');
    const { status, files } = await moveTo(server, [...shows(theirs), '-ic']);
    expect([status, files().length]).toEqual([0, 2]);
  });

  it.each([
    ['that it does not trust', shows(stranger), /self.signed certificate/],
    ['that does not trust it', ['+tls', theirs.key, theirs.cert], /TLS|closed/],
    ['without TLS', [], /TLS|closed/],
  ])('sends nothing to a storescp %s, and shows why', async (_, args, why) => {
    const { status, files, title } = await moveTo(servers.strict, args);
    expect([status, files()]).toEqual([0xa702, []]);
    expect(await refusals(servers.strict)).toContainEqual(
      expect.objectContaining({ peerTitle: title, refusal: expect.stringMatching(why) }),
    );
  });
});
