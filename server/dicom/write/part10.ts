import { dataset, getString, type Dataset } from '../dataset.js';
import { EXPLICIT } from '../read/element.js';
import { EXPLICIT_LITTLE } from '../tables/transfer-syntaxes.js';
import { IMPLEMENTATION_CLASS_UID, IMPLEMENTATION_VERSION_NAME } from '../uid.js';
import { writeDataset, writeGroup } from './encode.js';

export interface FileMeta {
  sopClass: string;
  sopInstance: string;
  transferSyntax: string;
  sendingTitle?: string;
}

/** The preamble and file meta information of PS3.10 7.1. */
export function writeFileHead(meta: FileMeta): Buffer {
  const group = dataset({
    FileMetaInformationVersion: Uint8Array.of(0, 1),
    MediaStorageSOPClassUID: meta.sopClass,
    MediaStorageSOPInstanceUID: meta.sopInstance,
    TransferSyntaxUID: meta.transferSyntax,
    ImplementationClassUID: IMPLEMENTATION_CLASS_UID,
    ImplementationVersionName: IMPLEMENTATION_VERSION_NAME,
    SendingApplicationEntityTitle: meta.sendingTitle,
  });
  return Buffer.concat([Buffer.alloc(128), Buffer.from('DICM'), writeGroup('0002', group, EXPLICIT)]);
}

/** A whole file in Explicit VR Little Endian, for an object that we made. */
export function writeFile(object: Dataset): Buffer {
  const head = writeFileHead({
    sopClass: getString(object, 'SOPClassUID'),
    sopInstance: getString(object, 'SOPInstanceUID'),
    transferSyntax: EXPLICIT_LITTLE.uid,
  });
  return Buffer.concat([head, writeDataset(object, EXPLICIT)]);
}
