/** A name's alphabetic, ideographic and phonetic groups, each as family, given, middle, prefix, suffix (PS3.5 6.2.1). */
export type NameParts = string[][];

export function splitName(name: string): NameParts {
  return splitInto(name, '=', 3).map((group) => splitInto(group, '^', 5));
}

/** Whatever is as it was in `stored` keeps its spelling, spare delimiters and spaces included. */
export function joinName(parts: NameParts, stored: string): string {
  const [oldGroups, oldParts] = [splitInto(stored, '=', 3), splitName(stored)];
  const groups = parts.map((group, g) => {
    const settled = group.map((part, p) => (part === oldParts[g]?.[p] ? part : part.trim()));
    const isUntouched = settled.every((part, p) => part === oldParts[g]?.[p]);
    return isUntouched ? oldGroups[g] : settled.join('^').replace(/\^+$/, '');
  });
  return groups.every((group, g) => group === oldGroups[g]) ? stored : groups.join('=').replace(/=+$/, '');
}

/** A delimiter that is typed into one part would push the rest of the name into the wrong parts. */
export function hasTypedDelimiter(parts: NameParts, stored: string): boolean {
  const old = splitName(stored);
  return parts.some((group, g) => group.some((part, p) => part !== old[g]?.[p] && /[\^=]/.test(part)));
}

/** The last piece takes any surplus, so that a malformed name loses nothing. */
function splitInto(text: string, delimiter: string, count: number): string[] {
  const pieces = text.split(delimiter);
  return Array.from({ length: count }, (_, n) => (n < count - 1 ? (pieces[n] ?? '') : pieces.slice(n).join(delimiter)));
}
