import { itemsOf, type Attribute, type Dataset } from '../dataset.js';
import { tagOf } from '../dictionary.js';

const CHARSET = tagOf('SpecificCharacterSet');
const UTF8_DECLARED = JSON.stringify({ vr: 'CS', Value: ['ISO_IR 192'] });

/**
 * DICOM JSON, which is always UTF-8 and has its tags in order (PS3.18 F.2). JSON.stringify would put a tag such as
 * 30060020 first, because it looks like an array index.
 */
export function writeJson(source: Dataset): string {
  let text = '';
  for (const tag of Object.keys(source).sort()) {
    const attribute = source[tag];
    if (attribute) text += `,"${tag}":${tag === CHARSET ? UTF8_DECLARED : attributeJson(attribute)}`;
  }
  return `{${text.slice(1)}}`;
}

/** Puts `base` before each BulkDataURI. Inside a string a quotation mark is escaped, so text cannot match. */
export function resolveBulkUris(json: string, base: string): string {
  const opening = `"BulkDataURI":${JSON.stringify(base).slice(0, -1)}`;
  return json.replaceAll('"BulkDataURI":"', () => opening);
}

function attributeJson(attribute: Attribute): string {
  const items = itemsOf(attribute);
  return items.length > 0 ? `{"vr":"SQ","Value":[${items.map(writeJson).join(',')}]}` : JSON.stringify(attribute);
}
