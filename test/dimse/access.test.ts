import { describe, expect, test } from 'vitest';
import { identifyCaller } from '../../server/access/callers.js';
import { isHost, isLoopback, plainAddress } from '../../server/access/hosts.js';
import { APPLICATION_CONTEXT } from '../../server/dimse/link/association.js';
import { negotiate } from '../../server/dimse/scp/negotiate.js';
import { currentProviders } from '../../server/dimse/scp/providers.js';
import { NM_CLASS } from '../support/objects.js';
import { UID, call, connectPeer, proposalOf } from '../support/raw-peer.js';
import { CAMERA_CONTEXTS, camera, holds, sample, send, storyOf } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
const port = server.dicomPort;
const STORE_ONLY = [{ sopClass: NM_CLASS }];

const register = (aeTitle: string, host: string, allow: string[]) =>
  server.api('/devices', 'POST', { aeTitle, host, allow });
const warnings = () => server.logged.map((line) => JSON.parse(line)).filter(({ level }) => level === 40);

describe('over loopback', () => {
  test.each([
    ['CONTEXT', { applicationContext: '1.2.3' }, [1, 1, 2], '"1.2.3", not DICOM'],
    ['VERSION', { protocolVersion: 2 }, [1, 2, 2], 'version 1'],
    ['TITLE', { called: 'ARCHIVE' }, [1, 1, 7], 'set the called AE title on the device to PHOTOPEAK'],
    ['TITLE_CASE', { called: 'photopeak' }, [1, 1, 7], 'It called "photopeak"'],
  ])('a wrong %s is rejected, logged with its remedy and listed', async (calling, options, codes, remedy) => {
    const peer = await call(port, { calling, from: '127.0.0.2', ...options });
    expect(Object.values(peer.rejection!)).toEqual(codes);
    const refusal = expect.stringContaining(remedy);
    expect(await storyOf(server, calling)).toMatchObject({ peerHost: '127.0.0.2', refusal, ending: 'Rejected' });
    expect(warnings()).toContainEqual(expect.objectContaining({ caller: calling, address: '127.0.0.2', msg: refusal }));
    expect(await server.api('/unknown-callers')).toContainEqual(
      expect.objectContaining({ aeTitle: calling, host: '127.0.0.2', refusal }),
    );
  });

  test('a stranger may echo and store, and is offered for registering until that is done', async () => {
    const [peer, object] = [await camera(port, { calling: ' NEW CAMERA', from: '127.0.0.2' }), sample()];
    expect([await peer.echo(), (await send(peer, object)).status, await holds(server, object)]).toEqual([0, 0, true]);
    await peer.release();
    expect(await storyOf(server, 'NEW CAMERA')).toMatchObject({
      implementation: 'RAW_PEER',
      maxPduLength: 16_384,
      refusal: null,
      ending: 'Released',
      requestCount: 2,
      contexts: [{ sopClassName: 'Nuclear Medicine Image Storage', accepted: UID.explicit }, { id: 3 }],
    });
    const listed = async () =>
      (await server.api<{ aeTitle: string }[]>('/unknown-callers')).some(({ aeTitle }) => /NEW/.test(aeTitle));
    const { id, ...device } = await register('NEW CAMERA', '127.0.0.1', ['store']);
    expect(await listed()).toBe(true);
    await server.api(`/devices/${id}`, 'PUT', { ...device, host: '127.0.0.2' });
    expect(await listed()).toBe(false);
  });

  test('a registered device gets only the services that it is allowed', async () => {
    const { id, ...device } = await register('VIEWER', '127.0.0.2', ['query']);
    const options = { calling: 'VIEWER', from: '127.0.0.2' };
    expect((await call(port, { ...options, contexts: STORE_ONLY })).rejection).toEqual({
      result: 1,
      source: 1,
      reason: 3,
    });
    expect((await storyOf(server, 'VIEWER')).refusal).toMatch(/not allowed "store": allow that on the Devices page/);

    const mixed = await camera(port, options);
    expect([mixed.acceptance!.contexts.map(({ result }) => result), await mixed.echo()]).toEqual([[1, 0], 0]);
    const object = sample();
    await mixed.send({ ...object.command, contextId: 1 }, object.data);
    expect([await mixed.next(), mixed.ending, await holds(server, object)]).toEqual([undefined, 'aborted', false]);

    await server.api(`/devices/${id}`, 'PUT', { ...device, allow: ['store'] });
    expect((await send(await camera(port, options), object)).status).toBe(0);
  });

  test('control characters in a title reach neither the log nor the list', async () => {
    await call(port, { calling: 'A\x1b[2J\nB', called: 'WRONG' });
    await storyOf(server, 'A?[2J?B');
    expect(warnings().at(-1).caller).toBe('A?[2J?B');
  });

  test('a caller past the limit is told to try again, and gets in when another has left', async () => {
    const small = await startTestServer({ maxAssociations: 2 });
    await connectPeer(small.dicomPort);
    const peers = await Promise.all([1, 2, 3, 4].map(() => call(small.dicomPort)));
    const full = { result: 2, source: 3, reason: 2 };
    expect(peers.flatMap(({ rejection }) => rejection ?? [])).toEqual([full, full]);
    expect((await storyOf(small, 'RAWPEER')).refusal).toContain('--max-associations');
    await peers.find(({ acceptance }) => acceptance)!.release();
    expect(await (await camera(small.dicomPort)).echo()).toBe(0);
  });
});

describe('when the server listens beyond loopback', async () => {
  await register('PETCT', '192.0.2.10', ['store']);

  async function decide(title: string, address: string, contexts = CAMERA_CONTEXTS) {
    const proposal = {
      callingTitle: title,
      calledTitle: 'PHOTOPEAK',
      contexts: proposalOf({ contexts }).contexts,
      applicationContext: APPLICATION_CONTEXT,
      protocolVersion: 1,
      maxPduLength: 0,
      implementation: '',
    };
    const caller = await identifyCaller(server.ctx.db, title, address, false);
    const providerOf = await currentProviders(server.ctx.db);
    const { answers, rejection, refusal } = negotiate(proposal, {
      aeTitle: 'PHOTOPEAK',
      caller,
      providerOf,
      busy: undefined,
    });
    return { results: answers.map(({ result }) => result), reason: rejection?.reason, refusal };
  }

  test.each([
    ['STRANGER', '192.0.2.10', 'STRANGER at 192.0.2.10 is not registered: add it on the Devices page'],
    ['STRANGER', '127.0.0.1', 'is not registered'],
    ['petct', '192.0.2.10', 'is not registered'],
    ['PETCT', '192.0.2.11', 'registered at 192.0.2.10 but called from 192.0.2.11: correct its host'],
  ])('%s at %s may echo but not store', async (title, address, remedy) => {
    const refusal = expect.stringContaining(remedy);
    expect(await decide(title, address)).toEqual({ results: [1, 0], reason: undefined, refusal });
    expect(await decide(title, address, STORE_ONLY)).toMatchObject({ reason: 3, refusal });
  });

  test('registering lets a caller in, and removing it shuts it out', async () => {
    const { id } = await register('GAMMA', '192.0.2.20', ['store']);
    expect(await decide('GAMMA', '192.0.2.20')).toEqual({ results: [0, 0], reason: undefined, refusal: undefined });
    await server.api(`/devices/${id}`, 'DELETE');
    expect((await decide('GAMMA', '192.0.2.20')).results).toEqual([1, 0]);
  });
});

describe('hosts', () => {
  test.each([
    ['192.0.2.1', '192.0.2.1', true],
    ['192.0.2.1', '192.0.2.10', false],
    ['::ffff:192.0.2.1', '192.0.2.1', true],
    ['2001:DB8:0:0::1', '2001:db8::1', true],
    ['fe80::1', 'fe80::1%eth0', true],
    ['localhost', '127.0.0.1', true],
    ['localhost', '127.0.0.2', false],
    ['0.0.0.0', '192.0.2.1', false],
    ['192.0.2.1', '', false],
  ])('the host %s and the address "%s" match: %s', async (host, address, expected) => {
    expect(await isHost(host, address)).toBe(expected);
  });

  test('only loopback addresses count as loopback', () => {
    const addresses = ['127.0.0.2', '::1', '::ffff:127.0.0.1', '0.0.0.0', '::', '192.0.2.127', '::ffff:192.0.2.1', ''];
    expect(addresses.filter(isLoopback)).toEqual(addresses.slice(0, 3));
    expect(['::ffff:192.0.2.1', '::ffff:1', undefined].map(plainAddress)).toEqual(['192.0.2.1', '::ffff:1', '']);
  });
});
