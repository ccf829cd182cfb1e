import { expect, it } from 'vitest';
import { dataset, type Dataset } from '../../server/dicom/dataset.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { NM_CLASS, makeObject, uidsOf } from '../support/objects.js';
import { UID, associate } from '../support/raw-peer.js';
import { camera, retrieve } from '../support/receiving.js';
import { startTestServer, type TestServer } from '../support/server.js';
import {
  addDevice,
  addScripted,
  drain,
  heldUids,
  introduce,
  jobsOf,
  scriptedPeer,
  startPair,
  storeObjects,
} from './network.js';

const CT = '1.2.840.10008.5.1.4.1.1.2';
const addRule = (server: TestServer, device: { id: number }, fields: object = {}) =>
  server.api('/rules', 'POST', { name: 'Rule', deviceId: device.id, ...fields });
const commented = (object: Dataset, ImageComments: string) => ({ ...object, ...dataset({ ImageComments }) });

async function storeFrom(calling: string, server: TestServer, object: Dataset, sopClass = NM_CLASS) {
  const peer = await camera(server.dicomPort, {
    calling,
    called: server.ctx.settings.aeTitle,
    contexts: [{ sopClass }],
  });
  expect((await peer.store(sopClass, uidsOf(object).instance, writeDataset(object, EXPLICIT))).status).toBe(0);
  await peer.release();
}

it('forwards by sender, modality, class and attribute', async () => {
  const server = await startTestServer();
  const coded = [dataset({ CodeValue: 'MPI' })];
  const arrivals = {
    heart: ['CAM1', makeObject({ StudyDescription: 'Cardiac rest', ProcedureCodeSequence: coded })],
    bone: [
      'CAM2',
      makeObject(
        { StudyDescription: 'Bone', PatientName: 'Müller^Jörg' },
        { '00090010': { vr: 'LO', Value: ['ACME'] }, '00091001': { vr: 'SH', Value: ['QC'] } },
      ),
    ],
    ct: ['CAM1', makeObject({ Modality: 'CT', SOPClassUID: CT })],
  } as const;
  const has = (key: string, value: string) => ({ attributes: [{ key, value }] });
  const rules: [object, (keyof typeof arrivals)[]][] = [
    [{}, ['heart', 'bone', 'ct']],
    [{ enabled: false }, []],
    [{ senders: ['CAM1', 'CAM9'] }, ['heart', 'ct']],
    [{ modalities: ['pt', 'ct'] }, ['ct']],
    [{ sopClasses: [NM_CLASS] }, ['heart', 'bone']],
    [{ senders: ['CAM1'], modalities: ['NM'] }, ['heart']],
    [has('StudyDescription', 'Cardiac*'), ['heart']],
    [has('PatientName', 'müller*'), ['bone']],
    [has('ProcedureCodeSequence.CodeValue', 'MPI'), ['heart']],
    [has('00091001', 'QC'), ['bone']],
    [has('StudyDate', '20250101-20251231'), []],
  ];
  const peers = [];
  for (const [fields] of rules) {
    const { peer, device } = await addScripted(server);
    await addRule(server, device, fields);
    peers.push(peer);
  }
  for (const [name, [sender, object]] of [...Object.entries(arrivals), ...Object.entries(arrivals)])
    await storeFrom(sender, server, object, name === 'ct' ? CT : NM_CLASS);
  await drain(server);
  expect(peers.map((peer) => peer.uids().sort())).toEqual(
    rules.map(([, names]) => names.map((name) => uidsOf(arrivals[name][1]).instance).sort()),
  );
});

it('refuses a rule that cannot work, and forgets a rule with its device', async () => {
  const server = await startTestServer();
  const device = await addDevice(server, { webUrl: 'http://127.0.0.1:1/web' });
  await expect(addRule(server, device, { attributes: [{ key: 'Nonsense', value: 'x' }] })).rejects.toThrow(
    /400.*Nonsense/,
  );
  await expect(addRule(server, device, { commit: true })).rejects.toThrow('no DICOM port');
  await expect(addRule(server, { id: 99 })).rejects.toThrow('404');
  const [rule, other] = [await addRule(server, device), await addRule(server, device)];
  await server.api(`/rules/${rule.id}`, 'PUT', { ...rule, name: 'Renamed' });
  await server.api(`/rules/${other.id}`, 'DELETE');
  expect(await server.api('/rules')).toEqual([{ ...rule, name: 'Renamed' }]);
  await server.api(`/devices/${device.id}`, 'DELETE');
  expect(await server.api('/rules')).toEqual([]);
});

it('keeps two Photopeaks alike without a loop, whichever gets a correction, and commits what it routes', async () => {
  const { server, archive, device, us } = await startPair();
  await addRule(server, device);
  await addRule(server, device, { commit: true });
  await addRule(archive, us);
  const object = makeObject();
  const study = await storeObjects(server, [object]);
  await drain(server, archive);
  expect((await jobsOf(server)).map(({ kind, state }) => `${kind} ${state}`)).toEqual(['send done', 'commit done']);
  expect((await jobsOf(archive)).map(({ kind }) => kind)).toEqual(['report']);
  expect((await server.api(`/studies/${study.id}`)).archived).toBe(true);

  await storeFrom('STATION', archive, commented(object, 'Corrected'));
  await drain(server, archive);
  expect((await retrieve(server, study.path))!.data.includes('Corrected')).toBe(true);
  expect(await jobsOf(server)).toHaveLength(2);
});

/** Stands for `to`, takes one syntax alone, and passes each object on as its caller, with a change if one is given. */
function relay(to: TestServer, syntax: string, change = (data: Buffer) => data) {
  return scriptedPeer({
    greet: (peer) => peer.accept(({ syntaxes }) => syntaxes.find((uid) => uid === syntax)),
    async answer({ sopInstance, data }, { proposal: { calling, called } }) {
      const onward = await associate(to.dicomPort, {
        calling,
        called,
        contexts: [{ sopClass: NM_CLASS, syntaxes: [syntax] }],
      });
      const { status } = await onward.store(NM_CLASS, sopInstance!, change(data!));
      await onward.release();
      return status;
    },
  });
}

it.concurrent.for([
  ['a ring', [1], undefined, 3],
  ['a mesh', [1, 2], undefined, 6],
  ['a ring that transcodes', [1], [UID.implicit, UID.big, UID.implicit], 6],
  ['a mesh that transcodes', [1, 2], [UID.implicit, UID.big, UID.explicit], 12],
] as const)('comes to rest among three, in %s', async ([, steps, syntaxes, mostJobs], { expect }) => {
  const servers = await Promise.all(['A', 'B', 'C'].map((aeTitle) => startTestServer({ aeTitle })));
  for (const [at, server] of servers.entries()) {
    for (const step of steps) {
      const to = servers[(at + step) % 3]!;
      const fields = syntaxes ? { port: (await relay(to, syntaxes[(at + step - 1) % 3]!)).port } : {};
      await addRule(server, await introduce(server, to, fields));
    }
  }
  const { uids } = await storeObjects(servers[0]!, [makeObject()]);
  await drain(...servers);
  for (const server of servers) expect(await heldUids(server)).toEqual(uids);
  const jobs = (await Promise.all(servers.map((server) => jobsOf(server)))).flat();
  expect(jobs.length).toBeLessThanOrEqual(mostJobs);
  expect(jobs.filter(({ state }) => state !== 'done')).toEqual([]);
});

it('stops passing on an object that keeps coming back changed, and audits that', async () => {
  const server = await startTestServer();
  const object = makeObject();
  const { peer, device } = await addScripted(server, {
    answer: () => storeFrom('OTHER', server, commented(object, `Round ${peer.requests.length}`)).then(() => 0),
  });
  await addRule(server, device);
  await storeObjects(server, [object]);
  await drain(server);
  expect(peer.requests).toHaveLength(11);
  expect(JSON.stringify(await server.api('/audit?limit=5'))).toContain('Not routed');
});
