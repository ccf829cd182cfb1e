import { expect, test } from 'vitest';
import type { Job } from '../../server/contract/jobs.js';
import { dataset } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { IMPLICIT } from '../../server/dicom/read/element.js';
import { newUid } from '../../server/dicom/uid.js';
import { addDevice, connectCamera, ending, starting } from '../support/exams.js';
import { FIELD, UID, listenAsPeer } from '../support/raw-peer.js';
import { startTestServer, type TestServer } from '../support/server.js';

type Listener = Awaited<ReturnType<typeof listenAsPeer>>;

async function addRoute(server: TestServer, aeTitle: string, senders: string[] = []) {
  const listener = await listenAsPeer();
  const { id: deviceId } = await addDevice(server, aeTitle, { port: listener.port });
  const { id } = await server.api('/mpps-routes', 'POST', { deviceId, senders });
  return { ...listener, deviceId, routeId: id as number };
}

async function department(syntax = UID.explicit) {
  const server = await startTestServer();
  await addDevice(server, 'CAMERA');
  return { server, ris: await addRoute(server, 'RIS'), camera: await connectCamera(server, 'CAMERA', syntax) };
}

/** Takes one message on one association. */
async function take(ris: Listener, status = 0, only?: string) {
  const peer = await ris.nextCaller();
  await peer.accept(({ syntaxes }) => syntaxes.find((syntax) => syntax === (only ?? syntaxes[0])));
  const message = await peer.receive();
  await peer.respond(message, { status });
  await peer.next();
  return {
    ...message,
    what: message.field === FIELD.create ? `create ${message.sopInstance}` : `set ${message.requestedInstance}`,
  };
}

const jobsOf = async (server: TestServer): Promise<Job[]> => (await server.api('/jobs')).items.reverse();
const statesOf = async (server: TestServer) => (await jobsOf(server)).map(({ state }) => state);

test('the bytes go as they came, under the UID that we assigned, or else in a syntax that the peer takes', async () => {
  const { ris, camera } = await department(UID.big);
  // A private element padded with a full stop, as no writer of ours would make it.
  const creation = Buffer.concat([camera.encode(starting()), Buffer.from('\x70\x51\x00\x10LO\x00\x04ODD.', 'latin1')]);
  const uid = (await camera.create(creation)).sopInstance;
  expect(await take(ris)).toMatchObject({ what: `create ${uid}`, data: creation });
  const last = ending([], {
    SpecificCharacterSet: 'ISO_IR 100',
    PerformedProcedureStepDescription: 'Schädel',
    TotalNumberOfExposures: 258,
  });
  await camera.set(uid, last);
  expect(readDataset((await take(ris, 0, UID.implicit)).data!, IMPLICIT)).toMatchObject({
    ...last,
    '00080005': { vr: 'CS' },
  });
});

test('no message overtakes another, across a retry and a restart', async () => {
  const { server, ris, camera } = await department();
  const [one, two] = [newUid(), newUid()];
  await camera.create(starting(), one);
  await camera.create(starting(), two);
  await camera.set(one, ending());
  await camera.set(two, ending());
  const seen = [await take(ris, 0x0213), await take(ris), await take(ris, 0x0213)];
  await camera.peer.release();
  await server.stop();
  const restarted = await startTestServer({ data: server.dataDir });
  // A connection that the stopping server had just opened is no caller.
  const again = () => take(ris, 0x0111).catch(() => take(ris, 0x0111));
  seen.push(await again(), await take(ris), await take(ris));
  expect(seen.map(({ what }) => what)).toEqual(
    [one, one, two, two].map((uid) => `create ${uid}`).concat(`set ${one}`, `set ${two}`),
  );
  await expect.poll(() => statesOf(restarted)).toEqual(['done', 'done', 'done', 'done']);
});

test('a refused message holds up the rest of its own step, and no other', async () => {
  const { server, ris, camera } = await department();
  const [refused, other] = [newUid(), newUid()];
  await camera.create(starting(), refused);
  await camera.set(refused, ending());
  await camera.create(starting(), other);
  expect([(await take(ris, 0x0120)).what, (await take(ris)).what]).toEqual([`create ${refused}`, `create ${other}`]);
  await expect.poll(() => statesOf(server)).toEqual(['failed', 'waiting', 'done']);
  await server.api(`/jobs/${(await jobsOf(server))[0]!.id}/retry`, 'POST');
  expect([(await take(ris)).what, (await take(ris)).what]).toEqual([`create ${refused}`, `set ${refused}`]);
});

test('routes are chosen by sender when a step begins, and nothing goes back or round', async () => {
  const { server, ris, camera } = await department();
  await addRoute(server, 'CARDIO', ['CAMERA']);
  await addRoute(server, 'ONCO', ['PETCT']);
  await server.api('/mpps-routes', 'POST', { deviceId: ris.deviceId, senders: ['CAMERA'] });
  const [uid, note] = [newUid(), dataset({ CommentsOnThePerformedProcedureStep: 'Moved' })];
  await camera.create(starting(), uid);
  await addRoute(server, 'LATE');
  await camera.set(uid, note);
  const manager = await connectCamera(server, 'RIS');
  expect((await manager.set(uid, note)).status).toBe(0);
  await manager.set(uid, ending());
  await manager.create(starting());
  expect((await jobsOf(server)).map(({ startedBy, peer }) => `${startedBy}>${peer}`).sort()).toEqual([
    'CAMERA>CARDIO',
    'CAMERA>CARDIO',
    'CAMERA>RIS',
    'CAMERA>RIS',
    'RIS>CARDIO',
    'RIS>LATE',
  ]);
  await server.stop(0);
});

test('a route needs a port, and one that is off or removed takes nothing', async () => {
  const { server, ris, camera } = await department();
  const { id: deviceId } = await addDevice(server, 'DEAF');
  await expect(server.api('/mpps-routes', 'POST', { deviceId })).rejects.toThrow('no DICOM port');
  await server.api(`/mpps-routes/${ris.routeId}`, 'PUT', { deviceId: ris.deviceId, enabled: false });
  await camera.create(starting());
  await server.api(`/mpps-routes/${ris.routeId}`, 'DELETE');
  await camera.create(starting());
  expect([await jobsOf(server), await server.api('/mpps-routes')]).toEqual([[], []]);
});
