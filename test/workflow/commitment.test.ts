import { describe, expect, it } from 'vitest';
import { dataset, getString } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { NM_CLASS } from '../support/objects.js';
import { FIELD, UID, associate, listenAsPeer, type RawPeer } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';
import { addDevice, addScripted, askCommit, finished, outcome, retry, storeObjects, storeStudy } from './network.js';

const COMMITMENT = '1.2.840.10008.1.20.1';
const server = await startTestServer();
const isArchived = async ({ id }: { id: number }) => (await server.api(`/studies/${id}`)).archived;

/** A study whose commitment has been asked for, on an association that is still open. */
async function asked() {
  const [study, listener] = [await storeStudy(server), await listenAsPeer()];
  const device = await addDevice(server, { port: listener.port });
  const id = await askCommit(server, device, study);
  async function takeRequest() {
    const own = await listener.nextCaller();
    await own.accept(() => UID.explicit);
    const request = await own.receive();
    await own.respond(request);
    return { own, request, uid: getString(readDataset(request.data!, EXPLICIT), 'TransactionUID') };
  }
  return { study, device, id, takeRequest, ...(await takeRequest()) };
}

async function report(peer: RawPeer, uid: string, kept: string[], lost: string[] = [], sopClass = NM_CLASS) {
  const items = (uids: string[], FailureReason?: number) =>
    uids.length === 0
      ? undefined
      : uids.map((one) => dataset({ ReferencedSOPClassUID: sopClass, ReferencedSOPInstanceUID: one, FailureReason }));
  const data = dataset({
    TransactionUID: uid,
    ReferencedSOPSequence: items(kept),
    FailedSOPSequence: items(lost, 0x0112),
  });
  const command = {
    field: FIELD.eventReport,
    sopClass: COMMITMENT,
    sopInstance: `${COMMITMENT}.1`,
    eventType: lost.length > 0 ? 2 : 1,
  };
  return (await peer.request(command, writeDataset(data, EXPLICIT)))[0]!.status;
}

const callAs = (calling: string) =>
  associate(server.dicomPort, {
    calling,
    contexts: [{ sopClass: COMMITMENT }],
    roles: [{ sopClass: COMMITMENT, user: false, provider: true }],
  });

describe('asking for commitment', () => {
  it('takes the report on our own association', async () => {
    const { study, device, id, own, uid, request } = await asked();
    expect(request).toMatchObject({ field: FIELD.action, actionType: 1, requestedInstance: `${COMMITMENT}.1` });
    expect(await isArchived(study)).toBe(false);
    expect(await report(own, uid, study.uids)).toBe(0);
    expect(await own.next()).toBeUndefined();
    expect(await finished(server, id)).toMatchObject({ state: 'done', done: 2, message: '2 objects committed' });
    expect(await server.api(`/studies/${study.id}`)).toMatchObject({
      archived: true,
      commitments: [{ aeTitle: device.aeTitle, count: 2 }],
    });
  });

  it('takes it in parts on a new association, from a device that may ask nothing of us', async () => {
    const { study, device, id, own, uid } = await asked();
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, allow: [] });
    await own.release();
    const peer = await callAs(device.aeTitle);
    expect(await report(peer, uid, study.uids.slice(0, 1))).toBe(0);
    expect(await isArchived(study)).toBe(false);
    expect(await report(peer, uid, study.uids.slice(1))).toBe(0);
    expect((await finished(server, id)).state).toBe('done');
    expect(await isArchived(study)).toBe(true);

    await report(peer, uid, [], study.uids.slice(1));
    expect(await isArchived(study)).toBe(false);
  });

  it('is not moved by another device, an unknown transaction, or instances that it did not ask about', async () => {
    const { study, device, own, uid } = await asked();
    const unasked = await storeStudy(server);
    expect(await report(await callAs((await addDevice(server, { port: 1 })).aeTitle), uid, study.uids)).not.toBe(0);
    expect(await report(await callAs(device.aeTitle), '2.25.7', study.uids)).not.toBe(0);
    expect(await report(own, '2.25.7', study.uids)).not.toBe(0);
    await report(await callAs(device.aeTitle), uid, unasked.uids);
    for (const { id } of [study, unasked]) expect((await server.api(`/studies/${id}`)).commitments).toEqual([]);
  });

  it('takes no report on what was asked before the device got another address', async () => {
    const { study, device, own, uid } = await asked();
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, port: (await listenAsPeer()).port });
    expect(await report(own, uid, study.uids)).not.toBe(0);
    expect(await isArchived(study)).toBe(false);
  });

  it.each(['is lost', 'is in both lists', 'has another class', 'was replaced'])(
    'fails for an instance that %s',
    async (how) => {
      const { study, id, own, uid } = await asked();
      const [good, bad] = [study.uids.slice(0, 1), study.uids.slice(1)];
      if (how === 'was replaced')
        await storeObjects(server, [{ ...study.objects[1]!, ...dataset({ ImageComments: 'New' }) }]);
      if (how === 'has another class') await report(own, uid, bad, [], '1.2.840.10008.5.1.4.1.1.7');
      await report(own, uid, how === 'is lost' ? good : study.uids, how.startsWith('is') ? bad : []);
      await own.next();
      expect(await finished(server, id)).toMatchObject({
        state: 'failed',
        done: 1,
        problems: [{ sopInstanceUid: bad[0] }],
      });
      expect(await isArchived(study)).toBe(false);
    },
  );

  it('asks again, in a new transaction, for what failed alone', async () => {
    const { study, id, own, uid, takeRequest } = await asked();
    await report(own, uid, [study.uids[0]!], [study.uids[1]!]);
    await own.next();
    expect((await finished(server, id)).message).toContain('no such instance (0112)');
    await retry(server, id);
    const again = await takeRequest();
    expect(study.uids.map((one) => again.request.data!.includes(one))).toEqual([false, true]);
    await report(again.own, again.uid, [study.uids[1]!]);
    expect(again.uid).not.toBe(uid);
    expect(await isArchived(study)).toBe(true);
  });

  it.each([
    [{ answer: () => 0x0213 }, 'waiting', 'short of resources'],
    [{ answer: () => 0x0124 }, 'failed', 'not authorised'],
    [{ greet: (peer: RawPeer) => peer.accept(() => 3) }, 'failed', 'does not accept Storage Commitment'],
  ])('says why a request is not taken (%#)', async (script, state, words) => {
    const { device } = await addScripted(server, script);
    const job = await outcome(server, askCommit(server, device, await storeStudy(server)));
    expect(job).toMatchObject({ state, message: expect.stringContaining(words) });
  });
});
