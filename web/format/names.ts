/** Overrides, embeddings and isolates, with which one value could reorder the text around it. */
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;
const EAST_ASIAN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;

/** The alphabetic, ideographic and phonetic groups that a name has (PS3.5 6.2.1), each as `Family, Given`. */
export function nameGroups(name: string): string[] {
  return name
    .replace(DIRECTION_CONTROLS, '')
    .split('=')
    .map(readableGroup)
    .filter((group) => group !== '');
}

function readableGroup(group: string): string {
  const [family, given, middle, prefix, ...suffixes] = group.split('^').map((part) => part.trim());
  const parts = [family, joined([prefix, given, middle], ' '), joined(suffixes, ' ')];
  // These scripts put the family name first anyway, and use no comma.
  return joined(parts, EAST_ASIAN.test(group) ? ' ' : ', ');
}

function joined(parts: (string | undefined)[], separator: string): string {
  return parts.filter(Boolean).join(separator);
}
