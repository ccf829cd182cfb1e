/** Everything that the index will hold about an object, worked out from its elements. */
import { dataset, getString, getStrings, itemsOf, type Dataset } from '../../dicom/dataset.js';
import { describeTag, tagOf, type Keyword } from '../../dicom/dictionary.js';
import { pixelFormatOf } from '../../dicom/pixels/format.js';
import { locatePixels, valueSwapSize, type LocatedPixels } from '../../dicom/pixels/layout.js';
import { decodeElements } from '../../dicom/read/decode.js';
import type { Element, Extent } from '../../dicom/read/element.js';
import { NON_PATIENT_CLASSES, STORAGE_CLASSES } from '../../dicom/tables/storage-classes.js';
import type { TransferSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';

/** Where a value that the metadata gives as a BulkDataURI lies. */
export interface BulkValue extends Extent {
  swapSize: number;
  /** Of encapsulated pixels, in place of the extent. */
  fragments?: Extent[];
}

export interface Entry {
  studyUid: string;
  seriesUid: string;
  sopInstance: string;
  sopClass: string;
  metadata: Dataset;
  bulk: Record<string, BulkValue>;
  pixels: LocatedPixels | undefined;
}

export function describeObject(elements: Element[], syntax: TransferSyntax, statedClass: string): Entry {
  const found = new Map<string, Element>();
  const metadata = decodeElements(elements, { onBulk: (path, element) => found.set(path, element) });
  Object.assign(metadata, dataset({ AvailableTransferSyntaxUID: syntax.uid }));
  if (!getString(metadata, 'SOPClassUID')) Object.assign(metadata, dataset({ SOPClassUID: statedClass }));
  const sopClass = getString(metadata, 'SOPClassUID');
  if (NON_PATIENT_CLASSES.has(sopClass)) {
    throw new Fault('mismatch', `Belongs to no patient or study: ${STORAGE_CLASSES.get(sopClass)}`);
  }
  const bulk: Entry['bulk'] = {};
  for (const [path, element] of found) {
    const { offset, length } = element;
    // The frames table holds the fragments of the object's own pixels.
    const fragments = path === element.tag ? element.fragments && [] : element.fragments;
    bulk[path] = {
      offset,
      length,
      swapSize: valueSwapSize(element, pixelFormatOf(holderOf(metadata, path)), syntax),
      fragments,
    };
  }
  return {
    studyUid: requiredUid(metadata, 'StudyInstanceUID'),
    seriesUid: requiredUid(metadata, 'SeriesInstanceUID'),
    sopInstance: requiredUid(metadata, 'SOPInstanceUID'),
    sopClass: requiredUid(metadata, 'SOPClassUID'),
    metadata,
    bulk,
    pixels: locatePixels(elements, metadata, syntax),
  };
}

/** The item that holds the value at a path such as `00880200/0/7FE00010`. */
function holderOf(source: Dataset, path: string): Dataset {
  const [tag = '', index, ...rest] = path.split('/');
  return index === undefined ? source : holderOf(itemsOf(source[tag])[Number(index)] ?? {}, rest.join('/'));
}

/** Letters are borne with, since de-identifiers write them; what cannot stand in a URL or a list of UIDs is not. */
function requiredUid(source: Dataset, keyword: Keyword): string {
  const uid = getStrings(source, keyword).join('\\').replace(/\\$/, '');
  const name = describeTag(tagOf(keyword));
  if (!uid) throw new Fault('mismatch', `${name} is missing`, { field: keyword });
  if (uid.length > LIMITS.uidLength || !/^\w[\w.:+-]*$/.test(uid))
    throw new Fault('mismatch', `${name} is not a UID`, { field: keyword });
  return uid;
}
