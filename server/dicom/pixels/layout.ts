/** Works out, once, where each frame of an object lies. */
import { Fault } from '../../errors.js';
import { getNumber, type Dataset } from '../dataset.js';
import { tagOf } from '../dictionary.js';
import { PIXEL_TAGS } from '../read/decode.js';
import { findElement, type Element, type Extent, type Fragment } from '../read/element.js';
import type { TransferSyntax } from '../tables/transfer-syntaxes.js';
import { VR } from '../vr.js';
import { nativeFrameBits, pixelFormatOf, type PixelFormat } from './format.js';

export interface PixelLayout {
  format: PixelFormat;
  frameCount: number;
  /** Where native pixels lie. Encapsulated ones have an extent list for each frame instead. */
  native?: NativePixels;
}

export interface NativePixels extends Extent {
  /** The words to reverse for little-endian order; 1 for none. */
  swapSize: number;
}

export interface LocatedPixels {
  layout: PixelLayout;
  /** The fragments of each encapsulated frame. */
  frames: Extent[][];
}

/** Undefined for an object without pixels. Fails if the pixels are fewer than the header promises. */
export function locatePixels(
  elements: readonly Element[],
  source: Dataset,
  syntax: TransferSyntax,
): LocatedPixels | undefined {
  const format = pixelFormatOf(source);
  const element = elements.find(({ tag }) => PIXEL_TAGS.includes(tag));
  if (!format || !hasRealSize(format) || !element || element.items || element.length === 0) return undefined;
  const frameCount = Math.max(1, Math.floor(getNumber(source, 'NumberOfFrames') ?? 1));

  if (element.fragments) {
    const frames =
      syntax.codec === 'video' ? videoStream(element.fragments) : groupFragments(elements, element, frameCount);
    return {
      layout: { format, frameCount },
      frames: frames.map((frame) => frame.map(({ offset, length }) => ({ offset, length }))),
    };
  }

  const { offset, length } = element;
  const needed = Math.ceil((nativeFrameBits(format) * frameCount) / 8);
  if (length < needed) throw new Fault('unreadable', `Truncated: Pixel Data has ${length} of ${needed} bytes`);
  const swapSize = valueSwapSize(element, format, syntax);
  return { layout: { format, frameCount, native: { offset, length, swapSize } }, frames: [] };
}

/**
 * The words to reverse to make a value little endian. GE's private syntax has only its pixels big endian; since it
 * states no VR, 8-bit pixels are taken as plain bytes.
 */
export function valueSwapSize(element: Element, format: PixelFormat | undefined, syntax: TransferSyntax): number {
  if (element.bigEndian) return VR[element.vr].wordSize;
  const pixelsOnly = syntax.bigEndianPixels && !syntax.bigEndian && element.tag === tagOf('PixelData');
  return pixelsOnly && (format?.bitsAllocated ?? 16) > 8 ? 2 : 1;
}

/** An object may state any VR for these, and so any number. */
function hasRealSize({ rows, columns, samplesPerPixel, bitsAllocated }: PixelFormat): boolean {
  return [rows, columns, samplesPerPixel, bitsAllocated].every((size) => Number.isInteger(size) && size > 0);
}

/** A video is one stream, whatever its number of frames (PS3.5 8.2.5). */
function videoStream(fragments: Fragment[]): Fragment[][] {
  if (fragments.length === 0) throw new Fault('unreadable', 'Truncated: Pixel Data holds no video');
  return [fragments];
}

/** PS3.5 A.4: by count, by an offset table, or by the markers that start each image. */
function groupFragments(elements: readonly Element[], pixels: Element, frameCount: number): Fragment[][] {
  const fragments = pixels.fragments ?? [];
  if (fragments.length < frameCount) {
    throw new Fault('unreadable', `Truncated: Pixel Data has ${fragments.length} of ${frameCount} frames`);
  }
  if (frameCount === 1) return [fragments];
  if (fragments.length === frameCount) return fragments.map((fragment) => [fragment]);

  const first = fragments[0]?.offset ?? 0;
  const starts = new Set(tableOffsets(elements, pixels));
  const rules = [
    (fragment: Fragment) => starts.has(fragment.offset - first),
    (fragment: Fragment) => fragment.startsImage,
  ];
  // Frames that cannot be told apart are not served one by one, but the object is whole and is kept.
  return rules.map((rule) => splitAt(fragments, rule)).find((frames) => frames.length === frameCount) ?? [];
}

function tableOffsets(elements: readonly Element[], pixels: Element): number[] {
  const extended = findElement(elements, tagOf('ExtendedOffsetTable'))?.value;
  const table = extended ?? pixels.offsetTable ?? Buffer.alloc(0);
  const size = extended ? 8 : 4;
  return Array.from({ length: Math.floor(table.length / size) }, (_, index) =>
    table.readUIntLE(index * size, Math.min(size, 6)),
  );
}

function splitAt(fragments: Fragment[], startsFrame: (fragment: Fragment) => boolean): Fragment[][] {
  const frames: Fragment[][] = [];
  for (const fragment of fragments) {
    if (frames.length === 0 || startsFrame(fragment)) frames.push([]);
    frames.at(-1)?.push(fragment);
  }
  return frames;
}
