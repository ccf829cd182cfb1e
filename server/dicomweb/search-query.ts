/** The query parameters of QIDO-RS (PS3.18 8.3.4), as a data set of keys. */
import { attribute, itemsOf, type Dataset } from '../dicom/dataset.js';
import { defaultVr, isKeyword, isPrivate, tagOf, type Tag } from '../dicom/dictionary.js';
import { VR } from '../dicom/vr.js';
import { Fault } from '../errors.js';
import { LIMITS } from '../limits.js';

export interface SearchQuery {
  keys: Dataset;
  everything: boolean;
  fuzzyNames: boolean;
  limit: number;
  offset: number;
  /** Parameters that we do not know. */
  ignored: string[];
}

export function parseSearchQuery(parameters: URLSearchParams): SearchQuery {
  const query: SearchQuery = {
    keys: {},
    everything: false,
    fuzzyNames: false,
    limit: LIMITS.searchPage,
    offset: 0,
    ignored: [],
  };
  for (const [name, value] of parameters) {
    if (name === 'limit') query.limit = Math.min(wholeNumber(name, value) || Infinity, LIMITS.searchPage);
    else if (name === 'offset') query.offset = wholeNumber(name, value);
    else if (name === 'fuzzymatching') query.fuzzyNames = value === 'true';
    else if (name === 'includefield') {
      for (const field of value.split(',').filter(Boolean)) {
        if (field === 'all') query.everything = true;
        else addKey(query.keys, pathOf(field), '');
      }
    }
    // A mistyped attribute is refused: passing over it would answer with every patient.
    else if (/^[A-Z\d]|^(patient|study|series|sop|accession|modalit)/.test(name))
      addKey(query.keys, pathOf(name), value);
    else if (name !== 'accept') query.ignored.push(name);
  }
  return query;
}

function pathOf(name: string): Tag[] {
  const steps = name.split('.');
  if (steps.length > LIMITS.sequenceDepth) throw new Fault('invalid', 'An attribute path is nested too deeply');
  return steps.map((step) => {
    if (isKeyword(step)) return tagOf(step);
    if (/^[\da-f]{8}$/i.test(step)) return step.toUpperCase();
    throw new Fault('invalid', `"${step.slice(0, 64)}" is neither a DICOM keyword nor a tag`, {
      field: step.slice(0, 64),
    });
  });
}

/** A key that is given again gains the further values. */
function addKey(keys: Dataset, [tag = '', ...inner]: Tag[], text: string): void {
  const known = defaultVr(tag);
  if (inner.length > 0) {
    if (known !== 'SQ' && !isPrivate(tag)) throw new Fault('invalid', `${tag} is not a sequence`, { field: tag });
    const item = itemsOf(keys[tag])[0] ?? {};
    keys[tag] = { vr: 'SQ', Value: [item] };
    return addKey(item, inner, text);
  }
  if (known === 'SQ' && /[^*]/.test(text))
    throw new Fault('invalid', `${tag} is a sequence: match on an attribute inside it`, { field: tag });
  const vr = VR[known].kind === 'binary' && text !== '' ? 'LO' : known;
  const texts =
    known === 'SQ'
      ? []
      : text
          .split(vr === 'UI' || vr === 'CS' ? /[,\\]/ : '\\')
          .map((value) => value.trim())
          .filter(Boolean);
  if (texts.length === 0) keys[tag] ??= { vr };
  else keys[tag] = { vr, Value: [...(keys[tag]?.Value ?? []), ...(attribute(vr, texts).Value ?? [])] };
}

function wholeNumber(name: string, text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new Fault('invalid', `${name} must be a whole number`, { field: name });
  return Number(text);
}
