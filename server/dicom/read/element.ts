import type { Tag } from '../dictionary.js';
import type { Vr } from '../vr.js';

export interface Encoding {
  explicitVr: boolean;
  bigEndian: boolean;
}

/** A run of bytes, counted from the start of the data set (after inflating, if it is deflated). */
export interface Extent {
  offset: number;
  length: number;
}

export interface Fragment extends Extent {
  /** It opens with the marker that starts a compressed image. */
  startsImage: boolean;
}

/** A data element as it was encoded. The extent is that of its value. */
export interface Element extends Extent {
  tag: Tag;
  /** As stated or, in implicit VR, from the standard's dictionary. */
  vr: Vr;
  bigEndian: boolean;
  /** Absent for Pixel Data and other large binary values, which stay where they are. */
  value?: Buffer;
  items?: Element[][];
  /** Of encapsulated Pixel Data. */
  offsetTable?: Buffer;
  fragments?: Fragment[];
}

export const ITEM = 'FFFEE000';
export const ITEM_END = 'FFFEE00D';
export const SEQUENCE_END = 'FFFEE0DD';
export const UNDEFINED_LENGTH = 0xffffffff;

export const IMPLICIT: Encoding = { explicitVr: false, bigEndian: false };
export const EXPLICIT: Encoding = { explicitVr: true, bigEndian: false };

export function findElement(elements: readonly Element[], tag: Tag): Element | undefined {
  return elements.find((element) => element.tag === tag);
}
