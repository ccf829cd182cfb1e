/** The private attributes named in the conformance statements of the reference devices. Browser-safe. */
import type { Tag } from '../dictionary.js';
import type { Vr } from '../vr.js';
import { CANON_NM } from './private/canon-nm.js';
import { GE_ACQUISITION } from './private/ge-acquisition.js';
import { GE_CT } from './private/ge-ct.js';
import { GE_GENESIS } from './private/ge-genesis.js';
import { GE_NM } from './private/ge-nm.js';
import { GE_PET_GRAPHICS } from './private/ge-pet-graphics.js';
import { GE_PET } from './private/ge-pet.js';
import { PHILIPS_NM } from './private/philips-nm.js';
import type { PrivateTable } from './private/table.js';

export interface PrivateAttribute {
  name: string;
  vr: Vr | undefined;
}

export const PRIVATE_TABLES: readonly PrivateTable[] = [
  CANON_NM,
  GE_ACQUISITION,
  GE_CT,
  GE_GENESIS,
  GE_NM,
  GE_PET,
  GE_PET_GRAPHICS,
  PHILIPS_NM,
];

const BY_KEY = new Map<string, PrivateAttribute>(
  PRIVATE_TABLES.flatMap((table) => Object.entries(table)).flatMap(([creator, rows]) =>
    rows.map(([tag, name, vr]) => [keyOf(creator, tag), { name, vr }] as const),
  ),
);

/** `tag` is the element's own tag. A creator may reserve any block, so that part is ignored (PS3.5 7.8.1). */
export function lookUpPrivate(creator: string, tag: Tag): PrivateAttribute | undefined {
  return BY_KEY.get(keyOf(creator, tag));
}

/** Creators come padded with spaces or NUL, and the spaces within Philips's are not spelt the same everywhere. */
function keyOf(creator: string, tag: string): string {
  return tag.slice(0, 4) + tag.slice(6) + creator.replace(/[ \0]/g, '');
}
