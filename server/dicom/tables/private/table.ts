import type { Vr } from '../../vr.js';

/**
 * `xx` stands for the block that the creator reserves. The VR is left out where the vendor's statement, real files
 * and other dictionaries disagree: implicit-VR objects are read with it, and raw bytes are better than a wrong number.
 */
export type PrivateRow = readonly [tag: `${string}xx${string}`, name: string, vr?: Vr];

/** Rows by private creator. */
export type PrivateTable = Readonly<Record<string, readonly PrivateRow[]>>;
