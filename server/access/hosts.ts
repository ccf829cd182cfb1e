import { lookup } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';

/** A socket that listens on both families reports an IPv4 peer as `::ffff:10.0.0.5`. */
export function plainAddress(address: string | undefined): string {
  return (address ?? '').replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(address: string): boolean {
  return address === '::1' || plainAddress(address).startsWith('127.');
}

/** Whether a caller's address is one of a registered host's. A name that does not resolve matches nobody. */
export async function isHost(host: string, address: string): Promise<boolean> {
  const found = isIP(host) ? [{ address: host }] : await lookup(host, { all: true }).catch(() => []);
  // A BlockList compares addresses by value, however they are spelled.
  const list = new BlockList();
  for (const entry of found) list.addAddress(entry.address, familyOf(entry.address));
  return list.check(address, familyOf(address));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}
