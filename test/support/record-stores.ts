import { chooseStorageSyntax } from '../../server/dimse/syntaxes.js';
import { FIELD, listenAsPeer } from './raw-peer.js';

/**
 * The objects that a program puts on the wire, which are often not the bytes of its files. The syntaxes are those that
 * the server would choose, so that the program sends the same to both.
 */
export async function recordStores(sendTo: (port: number) => Promise<unknown>) {
  const device = await listenAsPeer();
  const sent = sendTo(device.port);
  const peer = await device.nextCaller();
  await peer.accept(({ syntaxes }) => chooseStorageSyntax(syntaxes)?.uid);
  const objects = [];
  for (let request; (request = await peer.next());) {
    const { contextId, field, sopInstance, data } = request;
    const { syntax } = peer.contexts.find(({ id }) => id === contextId)!;
    if (field === FIELD.store) objects.push({ instance: sopInstance!, syntax, data: data! });
    await peer.respond(request);
  }
  await sent;
  return objects;
}
