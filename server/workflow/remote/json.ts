/** DICOM JSON from another server, which may be of any shape. */
import type { Dataset, Value } from '../../dicom/dataset.js';
import type { Vr } from '../../dicom/vr.js';
import { LIMITS } from '../../limits.js';

/** Leaves out whatever is not an attribute, and takes a lone value as a list of one. */
export function tolerantDataset(json: unknown, depth = 0): Dataset {
  const result: Dataset = {};
  if (!isObject(json) || depth > LIMITS.sequenceDepth) return result;
  for (const [tag, attribute] of Object.entries(json)) {
    if (!/^[\da-f]{8}$/i.test(tag) || !isObject(attribute)) continue;
    const vr = attribute.vr as Vr;
    const values = [attribute.Value ?? []].flat() as Value[];
    result[tag.toUpperCase()] = {
      vr,
      Value: vr === 'SQ' ? values.map((item) => tolerantDataset(item, depth + 1)) : values,
    };
  }
  return result;
}

function isObject(json: unknown): json is Record<string, unknown> {
  return typeof json === 'object' && json !== null;
}
