/** The devices that we can call. */
import type { Device } from '../contract/devices.js';
import type { Peer } from '../contract/network.js';
import type { Db } from '../db/schema.js';
import { getDevice, listDevices } from '../access/devices.js';
import { Fault } from '../errors.js';

export async function listPeers(db: Db): Promise<Peer[]> {
  const devices = (await listDevices(db)).filter(({ port, webUrl }) => port !== null || webUrl);
  return devices.map(({ id, aeTitle, description, webUrl, port }) => ({
    id,
    aeTitle,
    description,
    protocol: webUrl ? 'dicomweb' : 'dimse',
    canCommit: port !== null,
  }));
}

/** `id` is null in a job whose device has been removed. */
export async function requirePeer(db: Db, id: number | null, needsPort = false): Promise<Device> {
  if (id === null) throw new Fault('not-found', 'That device is no longer registered');
  const device = await getDevice(db, id);
  if (device.port === null && (needsPort || !device.webUrl)) {
    throw new Fault('invalid', `${device.aeTitle} has no DICOM port to call: give it one on the Devices page`, {
      field: 'deviceId',
    });
  }
  return device;
}
