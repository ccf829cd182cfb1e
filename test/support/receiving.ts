/** Objects as a device sends them, and what became of them. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { EXPLICIT, type Encoding } from '../../server/dicom/read/element.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import type { Dataset } from '../../server/dicom/dataset.js';
import { NM_CLASS, makeObject, uidsOf, type Fields } from './objects.js';
import { FIELD, UID, associate, type CallOptions, type RawPeer } from './raw-peer.js';
import type { TestServer } from './server.js';

export const CAMERA_CONTEXTS = [{ sopClass: NM_CLASS }, { sopClass: UID.verification }];

/** An association that may store NM images on context 1, and echo on context 3. */
export function camera(port: number, options: CallOptions = {}): Promise<RawPeer> {
  return associate(port, { contexts: CAMERA_CONTEXTS, ...options });
}

/** A new object's UIDs, its data set and the C-STORE command for it. */
export function sample(fields: Fields = {}, encoding: Encoding = EXPLICIT, extra: Dataset = {}) {
  const object = makeObject(fields, extra);
  const uids = uidsOf(object);
  const sopClass = typeof fields.SOPClassUID === 'string' ? fields.SOPClassUID : NM_CLASS;
  const command = { field: FIELD.store, messageId: 7, priority: 0, sopClass, sopInstance: uids.instance };
  return { ...uids, command, data: writeDataset(object, encoding) };
}

export type Sample = ReturnType<typeof sample>;

/** Of about this many megabytes. */
export const largeSample = (megabytes: number) => sample({ Rows: 1024, Columns: 512, NumberOfFrames: megabytes });

export async function send(peer: RawPeer, { command, data }: Pick<Sample, 'command' | 'data'>) {
  return (await peer.request(command, data))[0]!;
}

/** What follows the meta group of a Part 10 file. */
export const datasetOf = (file: Buffer) => file.subarray(144 + file.readUInt32LE(140));

/** Large buffers are compared by this, since a deep comparison goes byte by byte. */
export const digest = (bytes: Buffer | undefined) => bytes && createHash('sha256').update(bytes).digest('hex');

/** An instance as WADO-RS gives it back, or undefined if the archive does not hold it. */
export async function retrieve(server: Pick<TestServer, 'fetch'>, path: string, syntax = '*') {
  const response = await server.fetch(path, { headers: { Accept: `application/dicom; transfer-syntax=${syntax}` } });
  const body = Buffer.from(await response.arrayBuffer());
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(`${response.status} ${body.toString()}`);
  return { syntax: response.headers.get('content-type')!.split('=')[1], data: datasetOf(body), file: body };
}

export async function holds(server: Pick<TestServer, 'fetch'>, { path, data }: Pick<Sample, 'path' | 'data'>) {
  return (await retrieve(server, path))?.data.equals(data) ?? false;
}

export function filesIn(dataDir: string, area: 'incoming' | 'objects' | 'set-aside'): string[] {
  if (!existsSync(join(dataDir, area))) return [];
  return readdirSync(join(dataDir, area), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

/** The record of the latest association with this title, once there is one. */
export async function storyOf(server: TestServer, peerTitle: string) {
  const latest = async () => (await server.api(`/associations?peerTitle=${encodeURIComponent(peerTitle)}`)).items[0];
  return vi.waitUntil(latest, { timeout: 15_000, interval: 10 });
}

export async function retrieveByUid(server: TestServer, instance: string) {
  const [found] = await (await server.fetch(`/dicom-web/instances?SOPInstanceUID=${instance}`)).json();
  return found && retrieve(server, new URL(found['00081190'].Value[0]).pathname);
}
