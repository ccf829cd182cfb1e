import { listDevices } from '../../access/devices.js';
import { isHost } from '../../access/hosts.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';

/** The AE title of a device that lets HL7 in from this address, or null. MLLP has no other way to tell who calls. */
export async function findSender(db: Db, address: string): Promise<string | null> {
  for (const { aeTitle, host, allow } of await listDevices(db)) {
    if (allow.includes('hl7') && (await isHost(host, address))) return aeTitle;
  }
  return null;
}

export function strangerFault(address: string): Fault {
  return new Fault(
    'forbidden',
    `HL7 is not accepted from ${address}: on the Devices page, register a device at that host and allow it HL7`,
  );
}
