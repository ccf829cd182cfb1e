/** Escape sequences in text (HL7 v2.5.1, 2.7). */
import type { Codec } from './charset.js';

/** How one message is spelled: the delimiters of MSH-1 and MSH-2, and the character set of MSH-18. */
export interface Syntax {
  field: string;
  component: string;
  repetition: string;
  escape: string;
  subcomponent: string;
  codec: Codec;
}

const DELIMITERS = { F: 'field', S: 'component', R: 'repetition', E: 'escape', T: 'subcomponent' } as const;
const LETTERS = Object.keys(DELIMITERS) as (keyof typeof DELIMITERS)[];

export function escapeText(text: string, syntax: Syntax): string {
  return text.replace(/[^A-Za-z ]/g, (character) => {
    const letter = LETTERS.find((each) => syntax[DELIMITERS[each]] === character);
    const code = letter ?? (character < ' ' ? `X${Buffer.from(character).toString('hex').toUpperCase()}` : undefined);
    return code ? syntax.escape + code + syntax.escape : character;
  });
}

/** An escape character that begins no known sequence stands for itself, as in a Windows path. */
export function unescapeText(text: string, syntax: Syntax): string {
  const [first = '', ...parts] = text.split(syntax.escape);
  let result = first;
  for (let at = 0; at < parts.length; at++) {
    const meaning = at + 1 < parts.length ? meaningOf(parts[at]!, syntax) : undefined;
    result += meaning === undefined ? syntax.escape + parts[at] : meaning + parts[++at];
  }
  return result;
}

function meaningOf(code: string, syntax: Syntax): string | undefined {
  const letter = LETTERS.find((each) => each === code);
  if (letter) return syntax[DELIMITERS[letter]];
  if (/^X([\dA-Fa-f]{2})+$/.test(code)) return syntax.codec.decode(Buffer.from(code.slice(1), 'hex'));
  if (/^\.(br|ce|sp ?\d*)$/.test(code)) return '\n';
  // Highlighting and layout, which DICOM text cannot hold.
  if (/^([HN]|\.(fi|nf|(in|ti|sk) ?[+-]?\d*))$/.test(code)) return '';
  return undefined;
}
