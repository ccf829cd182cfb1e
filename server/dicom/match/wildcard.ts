export function hasWildcard(text: string): boolean {
  return /[*?]/.test(text);
}

/** What every match of a pattern starts with. */
export function literalPrefix(pattern: string): string {
  return pattern.split(/[*?]/, 1)[0] ?? '';
}

/** PS3.4 C.2.2.2.4. Going back only to the last `*` keeps the work bounded, where a regular expression would explode. */
export function wildcardMatcher(pattern: string): (text: string) => boolean {
  if (!hasWildcard(pattern)) return (text) => text === pattern;
  const wanted = Array.from(pattern.replace(/\*+/g, '*'));
  return (text) => {
    const letters = Array.from(text);
    let [at, star, resumeAt] = [0, -1, 0];
    for (let index = 0; index < letters.length;) {
      if (wanted[at] === '*') [star, resumeAt] = [at++, index];
      else if (wanted[at] === '?' || wanted[at] === letters[index]) [at, index] = [at + 1, index + 1];
      else if (star >= 0) [at, index] = [star + 1, ++resumeAt];
      else return false;
    }
    return wanted.slice(at).every((letter) => letter === '*');
  };
}
