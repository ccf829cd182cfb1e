import { expect, test } from 'vitest';
import { SERVICES, type AssociationRecord, type UnknownCaller } from '../../server/contract/devices.js';
import { associate, connectPeer } from '../support/raw-peer.js';
import { storyOf } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();

async function attempt(method: string, path: string, body?: unknown, role: 'admin' | 'technologist' = 'admin') {
  const headers = { 'Content-Type': 'application/json' };
  const response = await server.fetch(`/api${path}`, { method, headers, body: JSON.stringify(body) }, role);
  return { status: response.status, ...(await response.json()).error };
}

test('a device is registered, changed and removed, and each step is audited', async () => {
  const added = await server.api('/devices', 'POST', { aeTitle: ' NM530C ', host: '192.0.2.1' });
  expect(added).toMatchObject({ aeTitle: 'NM530C', port: null, allow: SERVICES });
  const changed = await server.api(`/devices/${added.id}`, 'PUT', { ...added, port: 104, allow: [] });
  expect(changed).toEqual({ ...added, port: 104, allow: [] });
  expect(await server.api('/devices')).toEqual([changed]);
  await server.api(`/devices/${added.id}`, 'DELETE');
  expect(await server.api('/devices')).toEqual([]);
  const details = (await server.api('/audit')).items.map(({ detail }: { detail: string }) => detail);
  expect(details.filter((detail: string) => detail.includes('NM530C'))).toEqual([
    'Removed device NM530C',
    expect.stringMatching(/^Changed .* echo only$/),
    expect.stringMatching(/^Registered .* at 192.0.2.1/),
  ]);
  expect((await attempt('PUT', `/devices/${added.id}`, added)).status).toBe(404);
  expect((await attempt('DELETE', `/devices/${added.id}`)).status).toBe(404);
});

test('two devices cannot have one title', async () => {
  const first = await server.api('/devices', 'POST', { aeTitle: 'FIRST', host: '::1' });
  const second = await server.api('/devices', 'POST', { aeTitle: 'SECOND', host: '::1' });
  expect(await attempt('POST', '/devices', first)).toMatchObject({ status: 409, field: 'aeTitle' });
  expect(await attempt('PUT', `/devices/${second.id}`, first)).toMatchObject({ status: 409, field: 'aeTitle' });
});

test.each([
  ['aeTitle', ' '],
  ['aeTitle', 'SEVENTEEN_LETTERS'],
  ['aeTitle', 'A\\B'],
  ['aeTitle', 'KAMERA_Ä'],
  ['host', ''],
  ['host', '192.0.2.1:104'],
  ['host', 'http://camera'],
  ['port', 0],
  ['port', 65_536],
  ['allow', ['everything']],
])('%s may not be %j', async (field, value) => {
  const refusal = await attempt('POST', '/devices', { aeTitle: 'CAMERA', host: '192.0.2.1', [field]: value });
  expect(refusal).toMatchObject({ status: 400, field: expect.stringContaining(field) });
});

test.each([
  ['GET', '/devices'],
  ['POST', '/devices'],
  ['PUT', '/devices/1'],
  ['DELETE', '/devices/1'],
  ['GET', '/unknown-callers'],
  ['GET', '/associations'],
  ['PATCH', '/preferences'],
])('%s %s is for admins', async (method, path) => {
  expect((await attempt(method, path, method === 'GET' ? undefined : {}, 'technologist')).status).toBe(403);
});

test('associations are listed newest first, a caller once for each host, and a port check not at all', async () => {
  await (await connectPeer(server.dicomPort)).drop();
  const calls = [
    ['ONE', '127.0.0.1'],
    ['ONE', '127.0.0.2'],
    ['ONE', '127.0.0.1'],
    ['TWO', '127.0.0.1'],
  ];
  for (const [calling, from] of calls) await (await associate(server.dicomPort, { calling, from })).release();
  await storyOf(server, 'TWO');
  const page = async (query: string) => {
    const { items, more } = await server.api(`/associations?${query}`);
    return [items.map(({ peerTitle, peerHost }: AssociationRecord) => [peerTitle, peerHost]), more];
  };
  expect(await page('')).toEqual([calls.toReversed(), false]);
  expect(await page('peerTitle=ONE&limit=1&offset=1')).toEqual([[calls[1]], true]);
  const callers = await server.api('/unknown-callers');
  expect(callers.map(({ aeTitle, host }: UnknownCaller) => [aeTitle, host])).toEqual(calls.slice(1).reverse());
});
