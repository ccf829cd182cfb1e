/** The values that metadata leaves out and gives a BulkDataURI for. */
import type { Db } from '../db/schema.js';
import { swapWords } from '../dicom/byte-order.js';
import { itemsOf, type Dataset } from '../dicom/dataset.js';
import { readChunks, type ByteSource } from '../dicom/read/source.js';
import { Fault } from '../errors.js';
import { MB } from '../limits.js';
import type { BulkValue } from './ingest/entry.js';
import type { Instance } from './instances.js';

const MAX_INLINED_BYTES = 4 * MB;

export async function bulkValuesOf(db: Db, instance: Instance): Promise<Map<string, BulkValue>> {
  const row = await db
    .selectFrom('instance_details')
    .innerJoin('instances', 'instances.id', 'instance_details.instance_ref')
    .select(['bulk', 'sha256'])
    .where('instance_ref', '=', instance.id)
    .executeTakeFirst();
  return new Map(Object.entries(JSON.parse(unchanged(instance, row).bulk) as Record<string, BulkValue>));
}

/** Offsets belong to one version of an object, and in the file of another would give the wrong bytes. */
export function unchanged<Row extends { sha256: string }>(instance: Instance, row: Row | undefined): Row {
  if (row?.sha256 === instance.sha256) return row;
  throw new Fault('conflict', 'The instance was replaced or deleted while it was being read');
}

/** In little-endian order. */
export async function* readBulk(source: ByteSource, value: BulkValue): AsyncGenerator<Buffer, void> {
  for (const extent of value.fragments ?? [value]) {
    for await (const chunk of readChunks(source, extent))
      yield value.swapSize > 1 ? swapWords(chunk, value.swapSize) : chunk;
  }
}

/** Fetches the bulk values of a few attributes, such as look-up tables, into them. */
export async function inlineBulk(
  attributes: Dataset,
  source: ByteSource,
  values: () => Promise<Map<string, BulkValue>>,
): Promise<void> {
  for (const [tag, attribute] of Object.entries(attributes)) {
    for (const item of itemsOf(attribute)) await inlineBulk(item, source, values);
    const value = attribute.BulkDataURI ? (await values()).get(attribute.BulkDataURI) : undefined;
    if (!value) continue;
    if (value.length > MAX_INLINED_BYTES) throw new Fault('too-large', `The value of ${tag} is too large to use`);
    const bytes = swapWords(await source.read(value.offset, value.length), value.swapSize);
    attributes[tag] = { vr: attribute.vr, InlineBinary: bytes.toString('base64') };
  }
}
