import type { Peer } from '../../../server/contract/network.js';
import { RequestError } from '../../api/request-error.js';
import { facts } from '../../format/phrases.js';

export function peerChoices(peers: Peer[]): { value: string; label: string }[] {
  return peers.map(({ id, aeTitle, description }) => ({ value: String(id), label: facts(aeTitle, description) }));
}

/** The id goes into a request's path, so the server cannot be the one to say that it is missing. */
export function chosenPeerId(value: string): number {
  if (value === '') throw new RequestError(400, 'Choose a destination', 'deviceId');
  return Number(value);
}
