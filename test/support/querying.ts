/** A raw peer that queries and retrieves, and one that takes what is sent. */
import { dataset, getStrings, type Dataset } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { makeSeries, uidsOf, type Fields } from './objects.js';
import { listenAsPeer, type Message, type RawContext, type RawPeer } from './raw-peer.js';
import type { TestServer } from './server.js';

export const STUDY_FIND = '1.2.840.10008.5.1.4.1.2.2.1';
export const STUDY_MOVE = '1.2.840.10008.5.1.4.1.2.2.2';
export const STUDY_GET = '1.2.840.10008.5.1.4.1.2.2.3';
export const PATIENT_MOVE = '1.2.840.10008.5.1.4.1.2.1.2';

export const register = (server: TestServer, aeTitle: string, details: object = {}) =>
  server.api('/devices', 'POST', { aeTitle, host: '127.0.0.1', ...details });

export const identifier = (QueryRetrieveLevel: string, keys: Fields = {}, extra: Dataset = {}) =>
  writeDataset({ ...dataset({ QueryRetrieveLevel, ...keys }), ...extra }, EXPLICIT);

export const failedList = ({ data }: Message) =>
  data ? getStrings(readDataset(data, EXPLICIT), 'FailedSOPInstanceUIDList') : [];

export async function storeSeries(server: TestServer, count: number, fields: Fields = {}) {
  const objects = makeSeries(count, fields);
  const files = objects.map((object) => writeFile(object));
  await server.store(...files);
  const { study, series } = uidsOf(objects[0]!);
  return { study, series, files, instances: objects.map((object) => uidsOf(object).instance) };
}

export async function storedPath(server: TestServer, instance: string) {
  const row = server.ctx.db.selectFrom('instances').select('object_key').where('uid', '=', instance);
  return `${server.dataDir}/${(await row.executeTakeFirstOrThrow()).object_key}`;
}

export interface Habits {
  choose?: (context: RawContext) => string | number | undefined;
  /** For each object in turn. */
  status?: (index: number, peer: RawPeer) => number | Promise<number>;
}

let destinations = 0;

/** A newly registered device that takes objects on any number of associations. */
export async function destination(server: TestServer, { choose, status }: Habits = {}) {
  const [listener, title] = [await listenAsPeer(), `DEST${++destinations}`];
  const [objects, callers] = [[] as (Message & { syntax: string })[], [] as RawPeer[]];
  async function serve() {
    const peer = await listener.nextCaller().finally(() => void serve().catch(() => undefined));
    callers.push(peer);
    await peer.accept(choose);
    for (let request; (request = await peer.next());) {
      const { contextId } = request;
      objects.push({ ...request, syntax: peer.contexts.find(({ id }) => id === contextId)!.syntax });
      await peer.respond(request, { status: (await status?.(objects.length - 1, peer)) ?? 0 });
    }
  }
  // A caller that is cancelled hangs up before it proposes anything.
  void serve().catch(() => undefined);
  await register(server, title, { port: listener.port });
  return { title, objects, callers, instances: () => objects.map(({ sopInstance }) => sopInstance) };
}
