/** The tag browser, which shows a file as it would be downloaded, with its meta group. */
import type { Context } from '../../context.js';
import type { TagRow } from '../../contract/archive.js';
import { itemsOf, valueText, type Attribute, type Dataset, type Value } from '../../dicom/dataset.js';
import { creatorTagOf, formatTag, isPrivateCreator, lookUp, type Tag } from '../../dicom/dictionary.js';
import { decodeElements } from '../../dicom/read/decode.js';
import type { Element } from '../../dicom/read/element.js';
import { lookUpPrivate } from '../../dicom/tables/private-attributes.js';
import { STORAGE_CLASSES } from '../../dicom/tables/storage-classes.js';
import { findSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { correctedElements } from '../export.js';
import type { Instance } from '../instances.js';
import { readHead, withStored } from '../stored-file.js';

const MAX_ROWS = 200_000;
const MAX_VALUES = 256;
const MAX_VALUE_LENGTH = 4096;
const SHOWN_BYTES = 32;

export function listTags(ctx: Context, instance: Instance): Promise<TagRow[]> {
  return withStored(ctx, instance, async (open) => {
    const bulk = new Map<string, Element>();
    const object = decodeElements(await correctedElements(ctx, instance, open), {
      onBulk: (path, element) => bulk.set(path, element),
    });
    const rows: TagRow[] = [];
    for (const row of rowsOf({ ...(await readHead(open))?.meta, ...object }, 0, bulk)) {
      if (rows.push(row) < MAX_ROWS) continue;
      return [...rows, { tag: '', name: `Only the first ${MAX_ROWS} rows are shown`, vr: '', value: '', depth: 0 }];
    }
    return rows;
  });
}

function* rowsOf(source: Dataset, depth: number, bulk: Map<string, Element>): Generator<TagRow> {
  for (const [tag, attribute] of Object.entries(source).sort(([one], [other]) => (one < other ? -1 : 1))) {
    const creator = valueText(source[creatorTagOf(tag) ?? '']?.Value?.[0]) || undefined;
    yield {
      tag: formatTag(tag),
      name: nameOf(tag, creator),
      vr: attribute.vr,
      value: describe(attribute, bulk),
      depth,
      creator,
    };
    for (const [index, item] of itemsOf(attribute).entries()) {
      yield { tag: '', name: `Item ${index + 1}`, vr: '', value: '', depth: depth + 1 };
      yield* rowsOf(item, depth + 2, bulk);
    }
  }
}

function nameOf(tag: Tag, creator: string | undefined): string {
  if (isPrivateCreator(tag)) return 'Private creator';
  return (creator ? lookUpPrivate(creator, tag)?.name : lookUp(tag)?.keyword) ?? '';
}

function describe({ vr, Value = [], InlineBinary, BulkDataURI }: Attribute, bulk: Map<string, Element>): string {
  if (vr === 'SQ') return Value.length === 1 ? '1 item' : `${Value.length} items`;
  if (InlineBinary) return describeBytes(Buffer.from(InlineBinary, 'base64'));
  if (BulkDataURI) {
    const { fragments, length = 0 } = bulk.get(BulkDataURI) ?? {};
    return fragments
      ? `${fragments.reduce((sum, fragment) => sum + fragment.length, 0)} bytes, encapsulated`
      : `${length} bytes`;
  }
  const text = Value.slice(0, MAX_VALUES)
    .map((value) => (vr === 'FL' ? singlePrecision(value) : valueText(value)))
    .join('\\');
  if (Value.length > MAX_VALUES || text.length > MAX_VALUE_LENGTH)
    return `${text.slice(0, MAX_VALUE_LENGTH)}… (cut short)`;
  const meaning = vr === 'UI' ? (STORAGE_CLASSES.get(text) ?? findSyntax(text)?.name) : undefined;
  return meaning ? `${text} (${meaning})` : text;
}

/** The fewest digits that give the same 32-bit number: 6586.2, not 6586.2001953125. */
function singlePrecision(value: Value): string {
  if (typeof value !== 'number') return valueText(value);
  const spellings = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(spellings.find((spelling) => Math.fround(spelling) === value) ?? value);
}

/** A private value of unknown VR is often plain text. */
function describeBytes(bytes: Buffer): string {
  const text = bytes.toString('latin1').replace(/\0$/, '');
  if (bytes.length > 4 && /^[ -~]+$/.test(text)) return text.trimEnd();
  const hex = bytes.toString('hex', 0, SHOWN_BYTES).replace(/..(?!$)/g, '$& ');
  return bytes.length > SHOWN_BYTES ? `${hex} … (${bytes.length} bytes)` : hex;
}
