import { ATTRIBUTES } from './tables/attributes.generated.js';
import type { Vr } from './vr.js';

export type Keyword = keyof typeof ATTRIBUTES;

/** Eight upper-case hexadecimal digits, as DICOM JSON writes a tag. */
export type Tag = string;

export interface DictionaryEntry {
  keyword: Keyword;
  /** `US|SS` follows Pixel Representation. */
  vr: Vr | 'US|SS';
}

const BY_TAG = new Map<Tag, DictionaryEntry>(
  Object.entries(ATTRIBUTES).map(([keyword, [tag, vr]]) => [tag, { keyword, vr } as DictionaryEntry]),
);

export function tagOf(keyword: Keyword): Tag {
  return ATTRIBUTES[keyword][0];
}

export function isKeyword(text: string): text is Keyword {
  return Object.hasOwn(ATTRIBUTES, text);
}

/** The standard's entry for a tag. Curves and overlays repeat over the even groups 50xx and 60xx (PS3.5 7.6). */
export function lookUp(tag: Tag): DictionaryEntry | undefined {
  const entry = BY_TAG.get(tag);
  if (entry || !/^[56]0[01][02468ACE]/.test(tag)) return entry;
  return BY_TAG.get(`${tag.slice(0, 2)}00${tag.slice(4)}`);
}

/** The VR to write an attribute with when nothing else is known about it. */
export function defaultVr(tag: Tag): Vr {
  const vr = lookUp(tag)?.vr ?? 'UN';
  return vr === 'US|SS' ? 'US' : vr;
}

export function isPrivate(tag: Tag): boolean {
  return '13579BDF'.includes(tag.charAt(3));
}

/** (gggg,0010) to (gggg,00FF) in an odd group reserve blocks of private elements (PS3.5 7.8.1). */
export function isPrivateCreator(tag: Tag): boolean {
  return isPrivate(tag) && tag.startsWith('00', 4) && tag.charAt(6) !== '0';
}

/** The tag of the creator that reserves a private element's block. */
export function creatorTagOf(tag: Tag): Tag | undefined {
  return isPrivate(tag) && tag.charAt(4) !== '0' ? `${tag.slice(0, 4)}00${tag.slice(4, 6)}` : undefined;
}

export function isGroupLength(tag: Tag): boolean {
  return tag.endsWith('0000');
}

/** `(0010,0010)` */
export function formatTag(tag: Tag): string {
  return `(${tag.slice(0, 4)},${tag.slice(4)})`;
}

/** `PatientName (0010,0010)`, for messages. */
export function describeTag(tag: Tag): string {
  const keyword = lookUp(tag)?.keyword;
  return keyword ? `${keyword} ${formatTag(tag)}` : formatTag(tag);
}
