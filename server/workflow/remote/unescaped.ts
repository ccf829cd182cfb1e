/**
 * Searching a DICOMweb server that does not decode its query string, as Debian's Orthanc 1.10 does not. There a name
 * with a space, a caret or an umlaut would match nothing, and the study would seem not to exist.
 */
import type { Context } from '../../context.js';
import type { Page } from '../../contract/common.js';
import type { Device } from '../../contract/devices.js';
import { attribute, valueText, type Dataset } from '../../dicom/dataset.js';
import { compileMatcher } from '../../dicom/match/index.js';
import { qido } from './qido.js';
import { readText, webRequest } from './web.js';

const ESCAPED = /[^\w.*!~(),-]+/g;
const WIDER_LIMIT = 1000;

/** Where need be, asks again with wildcards in place of what has to be escaped, and does the matching here. */
export async function searchStudies(
  ctx: Context,
  device: Device,
  keys: Dataset,
  limit: number,
): Promise<Page<Dataset>> {
  const found = await qido(ctx, device, keys, limit);
  const awkward = Object.entries(keys).filter(([, { Value }]) => valueText(Value?.[0]).search(ESCAPED) >= 0);
  if (found.items.length > 0 || awkward.length === 0 || (await decodes(ctx, device))) return found;

  const wider = { ...keys };
  for (const [tag, { vr, Value }] of awkward) wider[tag] = attribute(vr, valueText(Value?.[0]).replace(ESCAPED, '*'));
  const { items, more } = await qido(ctx, device, wider, WIDER_LIMIT);
  const matching = items.filter(compileMatcher(Object.fromEntries(awkward)));
  return { items: matching.slice(0, limit), more: more || matching.length > limit };
}

/** An escaped asterisk matches every name, but only once it is decoded. */
async function decodes(ctx: Context, device: Device): Promise<boolean> {
  const headers = { Accept: 'application/dicom+json' };
  const response = await webRequest(ctx, device, '/studies?PatientName=%2A&limit=1', { headers, idleMs: 60_000 });
  return !/^[[\]\s]*$/.test(await readText(response, device));
}
