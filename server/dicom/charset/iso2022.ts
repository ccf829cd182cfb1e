/** Text made of graphic sets, with or without the code extensions of PS3.5 6.1.2.5. */
import { VR, type Vr } from '../vr.js';
import { JIS_X_0208, KATAKANA, KS_X_1001, LATIN_1, REPLACEMENT, type GraphicSet } from './graphic-sets.js';
import { ALL_SETS, type Repertoire } from './terms.js';

export const ESC = 0x1b;
const SPACE = 0x20;
const DELETE = 0x7f;

/** ISO-2022-JP mail software puts half-width katakana in G0. */
const KATAKANA_IN_G0: GraphicSet = {
  element: 'g0',
  escape: '(I',
  isLead: () => false,
  characterOf: (code) => KATAKANA.characterOf(code | 0x80),
  codeOf: () => undefined,
};

/** Every escape is obeyed, declared or not. `$@` is the 1978 edition of JIS X 0208, and `$(B` its long form. */
const DESIGNATIONS = new Map<string, GraphicSet>([
  ...[...ALL_SETS, KATAKANA_IN_G0].map((set) => [set.escape, set] as const),
  ['$@', JIS_X_0208],
  ['$(B', JIS_X_0208],
]);

export function decodeIso2022(bytes: Buffer, vr: Vr, initial: Repertoire): string {
  const delimiters = delimitersOf(vr);
  // Where value 1 leaves G1 empty, a missing escape can only mean the set last used, or the one declared.
  const active = { g0: initial.g0, g1: initial.sets.find((set) => set.element === 'g1') ?? LATIN_1 };
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at]!;
    const designation = byte === ESC ? designationAt(bytes, at) : undefined;
    if (designation) {
      active[designation.set.element] = designation.set;
      at += designation.length;
      continue;
    }
    const set = byte < 0x80 ? active.g0 : active.g1;
    if (set.isLead(byte)) {
      const trail = bytes[at + 1] ?? 0;
      const character = set.characterOf((byte << 8) | trail);
      text += character ?? REPLACEMENT;
      // Half a character must not swallow the delimiter or escape that follows it.
      at += character !== undefined || set.isLead(trail) ? 2 : 1;
      continue;
    }
    at++;
    if (resetsSets(byte, delimiters)) {
      active.g0 = initial.g0;
      active.g1 = initial.g1 ?? active.g1;
      text += String.fromCharCode(byte);
    } else {
      text += byte === SPACE ? ' ' : (set.characterOf(byte) ?? REPLACEMENT);
    }
  }
  return text;
}

export function encodeIso2022(text: string, vr: Vr, initial: Repertoire): Buffer | undefined {
  const delimiters = delimitersOf(vr);
  const active: Pick<Repertoire, 'g0' | 'g1'> = { g0: initial.g0, g1: initial.g1 };
  const bytes: number[] = [];
  let lineStart = 0;
  const designate = (set: GraphicSet): void => {
    if (active[set.element] === set) return;
    // Korean is designated at the head of its line (PS3.5 I.3), any other set where it is first used (H.3, K.3).
    const at = set === KS_X_1001 && !active.g1 ? lineStart : bytes.length;
    bytes.splice(at, 0, ESC, ...Buffer.from(set.escape, 'latin1'));
    active[set.element] = set;
  };
  const reset = (): void => {
    designate(initial.g0);
    if (initial.g1) designate(initial.g1);
    else active.g1 = undefined;
  };

  for (const character of text) {
    const point = character.charCodeAt(0);
    if (point === ESC) return undefined;
    if (resetsSets(point, delimiters)) {
      reset();
      bytes.push(point);
      lineStart = bytes.length;
      continue;
    }
    if (point === SPACE) {
      designate(initial.g0);
      bytes.push(SPACE);
      continue;
    }
    const set = initial.sets.find((candidate) => holds(candidate, character, delimiters));
    if (!set) return undefined;
    // Many readers take everything up to the next escape as two-byte codes, so G1 never interrupts those.
    if (set.element === 'g1') designate(initial.g0);
    designate(set);
    const code = set.codeOf(character)!;
    if (code > 0xff) bytes.push(code >> 8);
    bytes.push(code & 0xff);
  }
  reset();
  return Buffer.from(bytes);
}

export function hasDesignation(bytes: Buffer): boolean {
  for (let at = bytes.indexOf(ESC); at >= 0; at = bytes.indexOf(ESC, at + 1)) {
    if (designationAt(bytes, at)) return true;
  }
  return false;
}

function designationAt(bytes: Buffer, at: number): { set: GraphicSet; length: number } | undefined {
  for (const length of [3, 4]) {
    const set = DESIGNATIONS.get(bytes.toString('latin1', at + 1, at + length));
    if (set) return { set, length };
  }
  return undefined;
}

/** The yen sign of JIS X 0201 has the code of the value delimiter, so only a single-valued VR can hold it. */
function holds(set: GraphicSet, character: string, delimiters: readonly number[]): boolean {
  const code = set.codeOf(character);
  return code !== undefined && !delimiters.includes(code);
}

/** PS3.5 6.1.2.5.3: the sets of value 1 are active again at every control character and delimiter. */
function resetsSets(byte: number, delimiters: readonly number[]): boolean {
  return byte < SPACE || byte === DELETE || delimiters.includes(byte);
}

function delimitersOf(vr: Vr): number[] {
  if (vr === 'PN') return [0x5c, 0x5e, 0x3d];
  return VR[vr].singleValued ? [] : [0x5c];
}
