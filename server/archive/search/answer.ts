import type { Context } from '../../context.js';
import { itemsOf, type Attribute, type Dataset } from '../../dicom/dataset.js';
import { projectKeys } from '../../dicom/match/index.js';
import { PIXEL_TAGS } from '../../dicom/read/decode.js';
import { asFault } from '../../errors.js';
import { MB } from '../../limits.js';
import { bulkValuesOf, readBulk } from '../bulk.js';
import { instancesById } from '../instances.js';
import { withStored } from '../stored-file.js';
import type { Match } from './index.js';

const MAX_ANSWER_BYTES = 8 * MB;

/**
 * The keys with their values, for a message that cannot point to bulk data. A large binary value is read from its file.
 * Pixel Data, a value past the limit, and one that is offline or unreadable come back empty.
 */
export async function answerKeys(ctx: Context, keys: Dataset, { attributes, instanceId }: Match): Promise<Dataset> {
  const answer = projectKeys(keys, attributes);
  const paths = new Map([...bulkAttributes(answer)].map((attribute) => [attribute, attribute.BulkDataURI ?? '']));
  for (const attribute of paths.keys()) delete attribute.BulkDataURI;
  if (paths.size === 0 || instanceId === undefined) return answer;
  await readValues(ctx, instanceId, paths).catch((error: unknown) => {
    // One bad file must not hide the matches that follow it.
    const fault = asFault(error);
    if (!fault) throw error;
    ctx.log.error(`A value was left out of an answer: ${fault.message}`);
  });
  return answer;
}

async function readValues(ctx: Context, instanceId: number, paths: Map<Attribute, string>): Promise<void> {
  const [instance] = await instancesById(ctx.db, [instanceId]);
  if (!instance || instance.offline) return;
  const values = await bulkValuesOf(ctx.db, instance);
  let room = MAX_ANSWER_BYTES;
  for (const [attribute, path] of paths) {
    const value = PIXEL_TAGS.includes(path) ? undefined : values.get(path);
    if (!value || value.fragments || value.length > room) continue;
    room -= value.length;
    attribute.bytes = await withStored(ctx, instance, async ({ source }) => {
      const chunks: Buffer[] = [];
      for await (const chunk of readBulk(source, value)) chunks.push(chunk);
      return Buffer.concat(chunks);
    });
  }
}

function* bulkAttributes(source: Dataset): Generator<Attribute> {
  for (const attribute of Object.values(source)) {
    if (attribute.BulkDataURI) yield attribute;
    for (const item of itemsOf(attribute)) yield* bulkAttributes(item);
  }
}
