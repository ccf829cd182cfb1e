/** Query keys written as text, as in QIDO-RS and in routing rules. */
import { attribute, itemsOf, type Dataset } from '../dataset.js';
import { defaultVr, isKeyword, isPrivate, tagOf, type Tag } from '../dictionary.js';
import { VR } from '../vr.js';
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';

/** `name` is a keyword or a tag, with full stops into sequences. Empty text makes a return key. */
export function addKey(keys: Dataset, name: string, text: string): void {
  addAt(keys, pathOf(name), text);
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
function addAt(keys: Dataset, [tag = '', ...inner]: Tag[], text: string): void {
  const known = defaultVr(tag);
  if (inner.length > 0) {
    if (known !== 'SQ' && !isPrivate(tag)) throw new Fault('invalid', `${tag} is not a sequence`, { field: tag });
    const item = itemsOf(keys[tag])[0] ?? {};
    keys[tag] = { vr: 'SQ', Value: [item] };
    return addAt(item, inner, text);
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
