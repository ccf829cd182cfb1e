/** How person names are compared. */
import type { PersonName } from '../dataset.js';

/** The alphabetic, ideographic and phonetic groups, without case or the delimiters and spaces that mean nothing. */
export function comparableGroups(name: PersonName): string[] {
  return [name.Alphabetic, name.Ideographic, name.Phonetic].map((group = '') => {
    const components = foldCase(group)
      .split('^')
      .map((component) => component.trim());
    while (components.at(-1) === '') components.pop();
    return components.join('^');
  });
}

/** The words of a name, without case or accents: what the index holds and fuzzy matching compares. */
export function nameWords(text: string): string[] {
  return foldCase(text.normalize('NFKD').replace(/\p{M}/gu, ''))
    .normalize('NFKD')
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);
}

/** Lower case depends on the neighbouring letters for sigma alone, which would make a prefix differ from its word. */
function foldCase(text: string): string {
  return text.normalize('NFC').toLowerCase().replaceAll('ς', 'σ');
}
