/** The one implementation of attribute matching (PS3.4 C.2.2.2), for C-FIND, QIDO-RS, routing and the worklist. */
import { getString, itemsOf, valueText, type Attribute, type Dataset } from '../dataset.js';
import { creatorTagOf, isKeyword, isPrivateCreator, lookUp, tagOf, type Keyword, type Tag } from '../dictionary.js';
import { inRange, joinRanges, parseMoment, type MomentVr, type Range } from './moments.js';
import { valueMatcher, wantedRange, wantedTexts } from './values.js';

export interface MatchOptions {
  fuzzyNames?: boolean;
  /** A date range and its time range are one span, and not those hours of each day (C.2.2.2.5). */
  joinDateAndTime?: boolean;
}

export type Matcher = (candidate: Dataset) => boolean;

/** These say how to read a query, and are not matched. */
const NOT_KEYS = new Set([tagOf('SpecificCharacterSet'), tagOf('QueryRetrieveLevel'), tagOf('TimezoneOffsetFromUTC')]);

/** Fails, naming the key, if one is malformed. */
export function compileMatcher(keys: Dataset, options: MatchOptions = {}): Matcher {
  const tests: Matcher[] = [];
  const joined = new Set<Tag>();
  for (const [date, time] of options.joinDateAndTime ? rangePairs(keys) : []) {
    tests.push(spanMatcher(keys, date, time));
    joined.add(tagOf(date)).add(tagOf(time));
  }
  for (const [tag, key] of Object.entries(keys)) {
    if (!isMatchingKey(tag, key) || joined.has(tag)) continue;
    const test = key.vr === 'SQ' ? sequenceMatcher(key, options) : valueMatcher(tag, key, options.fuzzyNames ?? false);
    tests.push((candidate) => test(findAttribute(candidate, keys, tag)));
  }
  return (candidate) => tests.every((test) => test(candidate));
}

/** Whether a key narrows the search, and does not only ask for a value. */
export function isMatchingKey(tag: Tag, key: Attribute): boolean {
  if (NOT_KEYS.has(tag) || isPrivateCreator(tag)) return false;
  if (key.vr !== 'SQ') return wantedTexts(key).length > 0;
  return Object.entries(itemsOf(key)[0] ?? {}).some(([innerTag, inner]) => isMatchingKey(innerTag, inner));
}

/** The answer to a query: each key with the candidate's value, or with none. */
export function projectKeys(keys: Dataset, candidate: Dataset, options: MatchOptions = {}): Dataset {
  const answer: Dataset = {};
  for (const [tag, key] of Object.entries(keys)) {
    const stored = isPrivateCreator(tag) && key.Value ? key : findAttribute(candidate, keys, tag);
    const itemKeys = itemsOf(key)[0] ?? {};
    // A sequence asked for with no item, or an empty one, comes back whole (C.2.2.2.6).
    if (stored?.vr !== 'SQ' || Object.keys(itemKeys).length === 0) {
      answer[tag] = stored ?? { vr: key.vr };
      continue;
    }
    const items = itemsOf(stored).filter(compileMatcher(itemKeys, options));
    answer[tag] =
      items.length > 0 ? { vr: 'SQ', Value: items.map((item) => projectKeys(itemKeys, item, options)) } : { vr: 'SQ' };
  }
  return answer;
}

function sequenceMatcher(key: Attribute, options: MatchOptions): (stored: Attribute | undefined) => boolean {
  const matchesItem = compileMatcher(itemsOf(key)[0] ?? {}, options);
  return (stored) => itemsOf(stored).some(matchesItem);
}

/** A private attribute is known by its creator, whose block may have another number in the candidate. */
function findAttribute(candidate: Dataset, keys: Dataset, tag: Tag): Attribute | undefined {
  const creator = valueText(keys[creatorTagOf(tag) ?? '']?.Value?.[0]);
  if (!creator) return candidate[tag];
  const group = tag.slice(0, 4);
  const block = Object.keys(candidate).find(
    (other) =>
      other.startsWith(group) && isPrivateCreator(other) && valueText(candidate[other]?.Value?.[0]) === creator,
  );
  return block === undefined ? undefined : candidate[group + block.slice(6) + tag.slice(6)];
}

function rangePairs(keys: Dataset): [date: Keyword, time: Keyword][] {
  const isRange = (keyword: Keyword): boolean => {
    const texts = wantedTexts(keys[tagOf(keyword)]);
    return texts.length === 1 && /\d-|-\d/.test(texts.join());
  };
  return Object.keys(keys).flatMap((tag) => {
    const entry = lookUp(tag);
    const time = entry?.keyword.replace('Date', 'Time') ?? '';
    return entry?.vr === 'DA' && isKeyword(time) && isRange(entry.keyword) && isRange(time)
      ? [[entry.keyword, time]]
      : [];
  });
}

function spanMatcher(keys: Dataset, date: Keyword, time: Keyword): Matcher {
  const wanted = (keyword: Keyword, vr: MomentVr): Range =>
    wantedRange(tagOf(keyword), vr, wantedTexts(keys[tagOf(keyword)]).join());
  const span = joinRanges(wanted(date, 'DA'), wanted(time, 'TM'));
  return (candidate) => {
    const day = parseMoment(getString(candidate, date), 'DA');
    const clock = parseMoment(getString(candidate, time), 'TM');
    return day !== undefined && clock !== undefined && inRange({ digits: day.digits + clock.digits }, span);
  };
}
