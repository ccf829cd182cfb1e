/** A camera's side of storage commitment. */
import { expect } from 'vitest';
import { dataset, getItems, getNumber, getString } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { findSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { NM_CLASS } from './objects.js';
import { FIELD, UID, associate, type Message, type RawPeer } from './raw-peer.js';

export const COMMITMENT = '1.2.840.10008.1.20.1';
export const ACTION = {
  field: FIELD.action,
  requestedClass: COMMITMENT,
  requestedInstance: `${COMMITMENT}.1`,
  actionType: 1,
};

export const committer = (port: number, calling: string, syntaxes = [UID.explicit]) =>
  associate(port, { calling, contexts: [{ sopClass: COMMITMENT, syntaxes }], maxPduLength: 28_672 });

const syntaxOf = (peer: RawPeer) => findSyntax(peer.contexts[0]!.syntax)!;

export function transaction(peer: RawPeer, TransactionUID: string, instances: string[], sopClass = NM_CLASS) {
  const ReferencedSOPSequence = instances.map((uid) =>
    dataset({ ReferencedSOPClassUID: sopClass, ReferencedSOPInstanceUID: uid }),
  );
  return writeDataset(dataset({ TransactionUID, ReferencedSOPSequence }), syntaxOf(peer));
}

/** Gives the Transaction UID once the request has been taken. */
export async function ask(peer: RawPeer, instances: string[], sopClass?: string) {
  const uid = newUid();
  const replies = await peer.request(ACTION, transaction(peer, uid, instances, sopClass));
  expect(replies).toMatchObject([{ status: 0, sopClass: COMMITMENT, sopInstance: ACTION.requestedInstance }]);
  return uid;
}

export function readReport(peer: RawPeer, message: Message) {
  expect(message).toMatchObject({ field: FIELD.eventReport, sopClass: COMMITMENT, sopInstance: `${COMMITMENT}.1` });
  const report = readDataset(message.data!, syntaxOf(peer));
  return {
    uid: getString(report, 'TransactionUID'),
    eventType: message.eventType,
    committed: getItems(report, 'ReferencedSOPSequence').map((item) => getString(item, 'ReferencedSOPInstanceUID')),
    failed: getItems(report, 'FailedSOPSequence').map((item) => [
      getString(item, 'ReferencedSOPInstanceUID'),
      getNumber(item, 'FailureReason'),
    ]),
  };
}

export async function takeReport(peer: RawPeer, status = 0) {
  const message = await peer.receive();
  await peer.respond(message, { status });
  return readReport(peer, message);
}

/** As the NM 530c does, which takes only a caller that proposes to be the provider. */
export async function takeCall(listener: { nextCaller(): Promise<RawPeer> }, status?: number) {
  const peer = await listener.nextCaller();
  expect(peer.proposal.roles).toEqual([{ sopClass: COMMITMENT, user: false, provider: true }]);
  await peer.accept(({ syntaxes }) => syntaxes.find((syntax) => syntax === UID.implicit));
  const report = await takeReport(peer, status);
  expect([await peer.next(), peer.ending]).toEqual([undefined, 'released']);
  return report;
}
