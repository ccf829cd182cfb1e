import type { Context } from '../../context.js';
import { itemsOf, type Attribute, type Dataset } from '../../dicom/dataset.js';
import { projectKeys } from '../../dicom/match/index.js';
import { PIXEL_TAGS } from '../../dicom/read/decode.js';
import { MB } from '../../limits.js';
import { bulkValuesOf, readBulk } from '../bulk.js';
import { instancesById } from '../instances.js';
import { withStored } from '../stored-file.js';
import type { Match } from './index.js';

const MAX_ANSWER_BYTES = 8 * MB;

/**
 * The keys with their values, for a message that cannot point to bulk data. A large binary value is read from its file.
 * Pixel Data, a value past the limit and one that is offline come back empty.
 */
export async function answerKeys(ctx: Context, keys: Dataset, { attributes, instanceId }: Match): Promise<Dataset> {
  const answer = projectKeys(keys, attributes);
  const pointers = [...bulkAttributes(answer)];
  if (pointers.length === 0) return answer;
  const [instance] = await instancesById(ctx.db, [instanceId ?? 0]);
  const values = instance && !instance.offline ? await bulkValuesOf(ctx.db, instance) : undefined;
  let room = MAX_ANSWER_BYTES;
  for (const attribute of pointers) {
    const path = attribute.BulkDataURI ?? '';
    const value = PIXEL_TAGS.includes(path) ? undefined : values?.get(path);
    delete attribute.BulkDataURI;
    if (!instance || !value || value.fragments || value.length > room) continue;
    room -= value.length;
    attribute.bytes = await withStored(ctx, instance, async ({ source }) => {
      const chunks: Buffer[] = [];
      for await (const chunk of readBulk(source, value)) chunks.push(chunk);
      return Buffer.concat(chunks);
    });
  }
  return answer;
}

function* bulkAttributes(source: Dataset): Generator<Attribute> {
  for (const attribute of Object.values(source)) {
    if (attribute.BulkDataURI) yield attribute;
    for (const item of itemsOf(attribute)) yield* bulkAttributes(item);
  }
}
