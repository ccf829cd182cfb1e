import {
  EXPLICIT_BIG,
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  findSyntax,
  type TransferSyntax,
} from '../dicom/tables/transfer-syntaxes.js';

/** For messages that are not stored objects, best first. */
export const MESSAGE_SYNTAXES: readonly TransferSyntax[] = [EXPLICIT_LITTLE, IMPLICIT_LITTLE, EXPLICIT_BIG];

export function chooseMessageSyntax(offered: readonly string[]): TransferSyntax | undefined {
  return MESSAGE_SYNTAXES.find(({ uid }) => offered.includes(uid));
}

/**
 * For an object that we receive. The sender's order is followed, since its first choice is usually what it holds, but
 * lossless goes before lossy, little endian before big, and explicit VR, which keeps private VRs, before implicit.
 */
export function chooseStorageSyntax(offered: readonly string[]): TransferSyntax | undefined {
  const rank = (syntax: TransferSyntax): number => (syntax.lossy ? 2 : Number(syntax.bigEndianPixels));
  const [best] = offered.flatMap((uid) => findSyntax(uid) ?? []).sort((one, other) => rank(one) - rank(other));
  return best === IMPLICIT_LITTLE && offered.includes(EXPLICIT_LITTLE.uid) ? EXPLICIT_LITTLE : best;
}
