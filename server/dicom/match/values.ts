/** Matching of one key's values against one attribute's. */
import { Fault } from '../../errors.js';
import { parseName, valueText, type Attribute } from '../dataset.js';
import { describeTag, type Tag } from '../dictionary.js';
import { VR, type Vr } from '../vr.js';
import { inRange, parseMoment, parseRange, type MomentVr, type Range } from './moments.js';
import { comparableGroups, nameWords } from './names.js';
import { wildcardMatcher } from './wildcard.js';

type Test = (text: string) => boolean;

const MAX_KEY_LENGTH = 1024;

/** The values that a key asks for. None means universal matching (PS3.4 C.2.2.2.3), as a lone `*` does. */
export function wantedTexts(key: Attribute | undefined): string[] {
  const texts = textsOf(key);
  const universal = key?.vr === 'PN' ? /^[*^= ]*$/ : /^(\*+|-)$/;
  return texts.some((text) => universal.test(text) && (text !== '-' || isMoment(key?.vr))) ? [] : texts;
}

/** Any of the key's values may match any of the stored ones. An empty stored value matches nothing. */
export function valueMatcher(
  tag: Tag,
  key: Attribute,
  fuzzyNames: boolean,
): (stored: Attribute | undefined) => boolean {
  const wanted = wantedTexts(key);
  if (wanted.some((text) => text.length > MAX_KEY_LENGTH)) {
    throw new Fault('invalid', `${describeTag(tag)} is longer than ${MAX_KEY_LENGTH} characters`, { field: tag });
  }
  const uids = new Set(wanted);
  const tests =
    key.vr === 'UI' ? [(text: string) => uids.has(text)] : wanted.map((text) => compile(tag, key.vr, text, fuzzyNames));
  return (stored) => textsOf(stored).some((text) => tests.some((test) => test(text)));
}

export function wantedRange(tag: Tag, vr: MomentVr, text: string): Range {
  const range = parseRange(text, vr);
  if (range) return range;
  const form = { DA: 'YYYYMMDD', TM: 'HHMMSS', DT: 'YYYYMMDDHHMMSS' }[vr];
  throw new Fault('invalid', `${describeTag(tag)} must be ${form} or a range`, { field: tag });
}

function compile(tag: Tag, vr: Vr, wanted: string, fuzzyNames: boolean): Test {
  if (vr === 'PN') return fuzzyNames ? fuzzyNameMatcher(wanted) : nameMatcher(wanted);
  if (isMoment(vr)) {
    const range = wantedRange(tag, vr, wanted);
    return (text) => {
      const moment = parseMoment(text, vr);
      return moment !== undefined && inRange(moment, range);
    };
  }
  const numeric = vr === 'IS' || vr === 'DS' || (VR[vr].kind === 'number' && vr !== 'AT');
  if (!numeric || Number.isNaN(Number(wanted))) return wildcardMatcher(wanted);
  const number = vr === 'FL' ? Math.fround(Number(wanted)) : Number(wanted);
  return (text) => Number(text) === number;
}

/** A key of one group may match any group of the name; a key of several must match group by group. */
function nameMatcher(wanted: string): Test {
  const groups = comparableGroups(parseName(wanted)).map((group) =>
    /^[*^]*$/.test(group) ? undefined : groupMatcher(group),
  );
  return (text) => {
    const stored = comparableGroups(parseName(text));
    if (!wanted.includes('=')) return stored.some((group) => group !== '' && groups[0]?.(group));
    return groups.every((test, index) => !test || test(stored[index] ?? ''));
  };
}

/** `Doe^*` asks for any given name, including none, so the components that a name leaves off count as empty. */
function groupMatcher(pattern: string): Test {
  const test = wildcardMatcher(pattern);
  return (group) => ['', '^', '^^', '^^^', '^^^^'].some((ending) => test(group + ending));
}

/** Also finds a name in which each word of the key starts some word, in any order and without accents. */
function fuzzyNameMatcher(wanted: string): Test {
  const literal = nameMatcher(wanted);
  const starts = nameWords(wanted);
  return (text) => {
    const words = nameWords(text);
    return (
      literal(text) || (starts.length > 0 && starts.every((start) => words.some((word) => word.startsWith(start))))
    );
  };
}

/** A private value whose VR nobody knows is compared as text. */
function textsOf(source: Attribute | undefined): string[] {
  if (!source?.InlineBinary) return (source?.Value ?? []).map(valueText).filter(Boolean);
  return [Buffer.from(source.InlineBinary, 'base64').toString('latin1').replaceAll('\0', ' ').trim()].filter(Boolean);
}

function isMoment(vr: Vr | undefined): vr is MomentVr {
  return vr === 'DA' || vr === 'TM' || vr === 'DT';
}
