/** Finds the data set, and how it is encoded, at the start of a file (PS3.10 7.1). */
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { getString, type Dataset } from '../dataset.js';
import { lookUp } from '../dictionary.js';
import {
  EXPLICIT_BIG,
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  findSyntax,
  type TransferSyntax,
} from '../tables/transfer-syntaxes.js';
import { readDataset } from './decode.js';
import { EXPLICIT } from './element.js';
import { readHeader, readTag, statedVr } from './header.js';

export interface FileHead {
  meta: Dataset;
  datasetOffset: number;
  /** What the data set is really in. */
  syntax: TransferSyntax;
  /** The preamble and meta group are there, with a true group length and transfer syntax. */
  wellFormed: boolean;
}

const PREAMBLE_BYTES = 128;

/** `head` is the whole file, or more of it than a meta group may take. Gives undefined for a file that is not DICOM. */
export function readFileHead(head: Buffer): FileHead | undefined {
  const magicAt = [PREAMBLE_BYTES, 0].find((at) => head.toString('latin1', at, at + 4) === 'DICM');
  if (magicAt === undefined && !opensLikeDataset(head)) return undefined;
  const metaOffset = magicAt === undefined ? 0 : magicAt + 4;
  const groupLength =
    head.toString('hex', metaOffset, metaOffset + 8) === '02000000554c0400' && head.length >= metaOffset + 12
      ? head.readUInt32LE(metaOffset + 8)
      : undefined;
  const statedEnd = groupLength === undefined ? undefined : metaOffset + 12 + groupLength;
  const datasetOffset = endOfMeta(head, metaOffset, statedEnd);
  const meta = readDataset(head.subarray(metaOffset, datasetOffset), EXPLICIT);

  const uid = getString(meta, 'TransferSyntaxUID');
  const stated = findSyntax(uid);
  if (uid && !stated) throw new Fault('unsupported', `Unknown transfer syntax ${uid.slice(0, 64)}`);
  const syntax = actualSyntax(head.subarray(datasetOffset), stated);
  const wellFormed = magicAt === PREAMBLE_BYTES && statedEnd === datasetOffset && syntax === stated;
  return { meta, datasetOffset, syntax, wellFormed };
}

/** Believes the first element over the label, since files do state explicit VR and hold implicit, and the reverse. */
export function actualSyntax(start: Buffer, stated: TransferSyntax | undefined): TransferSyntax {
  if (stated && (stated.deflated || stated.encapsulated || stated.referenced)) return stated;
  if (start.length < 8) return stated ?? IMPLICIT_LITTLE;
  if (!statedVr(start, 0)) return stated && !stated.explicitVr ? stated : IMPLICIT_LITTLE;
  const [asBig, asLittle] = [start.readUInt16BE(0), start.readUInt16LE(0)];
  if (asBig === asLittle) return stated?.bigEndian ? stated : EXPLICIT_LITTLE;
  return asBig < asLittle ? EXPLICIT_BIG : EXPLICIT_LITTLE;
}

/** A bare data set starts with a known attribute, or a group length, of the meta or the identifying group. */
function opensLikeDataset(head: Buffer): boolean {
  if (head.length < 8) return false;
  // Old files may keep the command group that they were received with.
  if (head.toString('hex', 0, 8) === '0000000004000000') return true;
  return [false, true].some((bigEndian) => {
    const tag = readTag(head, 0, bigEndian);
    const small = statedVr(head, 0) !== undefined || head.readUInt32LE(4) < 1024;
    return /^000[28]/.test(tag) && small && (tag.endsWith('0000') || lookUp(tag) !== undefined);
  });
}

/** The group length is often wrong, so the tags decide; but deflated bytes after it may look like anything. */
function endOfMeta(head: Buffer, start: number, statedEnd: number | undefined): number {
  let at = start;
  for (;;) {
    const header = readHeader(head, at, EXPLICIT);
    if (!header?.tag.startsWith('0002') || (at === statedEnd && !header.vr)) return at;
    at += header.size + header.length;
    if (at > Math.min(head.length, LIMITS.fileMetaBytes)) {
      throw new Fault('unreadable', 'The file meta information is truncated or corrupt');
    }
  }
}
