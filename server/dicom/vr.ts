/** Value representations, from PS3.5 Table 6.2-1 and section 7.1.2. */
export interface VrRules {
  /** `ascii` is text in the default repertoire; `text` follows Specific Character Set. */
  kind: 'ascii' | 'text' | 'number' | 'binary' | 'sequence';
  /** Bytes in the unit that byte order applies to. */
  wordSize: number;
  /** Explicit VR gives it a 32-bit length. */
  longHeader?: true;
  /** A backslash is an ordinary character, and leading spaces count. */
  singleValued?: true;
}

const RULES = {
  AE: { kind: 'ascii', wordSize: 1 },
  AS: { kind: 'ascii', wordSize: 1 },
  AT: { kind: 'number', wordSize: 2 },
  CS: { kind: 'ascii', wordSize: 1 },
  DA: { kind: 'ascii', wordSize: 1 },
  DS: { kind: 'ascii', wordSize: 1 },
  DT: { kind: 'ascii', wordSize: 1 },
  FD: { kind: 'number', wordSize: 8 },
  FL: { kind: 'number', wordSize: 4 },
  IS: { kind: 'ascii', wordSize: 1 },
  LO: { kind: 'text', wordSize: 1 },
  LT: { kind: 'text', wordSize: 1, singleValued: true },
  OB: { kind: 'binary', wordSize: 1, longHeader: true },
  OD: { kind: 'binary', wordSize: 8, longHeader: true },
  OF: { kind: 'binary', wordSize: 4, longHeader: true },
  OL: { kind: 'binary', wordSize: 4, longHeader: true },
  OV: { kind: 'binary', wordSize: 8, longHeader: true },
  OW: { kind: 'binary', wordSize: 2, longHeader: true },
  PN: { kind: 'text', wordSize: 1 },
  SH: { kind: 'text', wordSize: 1 },
  SL: { kind: 'number', wordSize: 4 },
  SQ: { kind: 'sequence', wordSize: 1, longHeader: true },
  SS: { kind: 'number', wordSize: 2 },
  ST: { kind: 'text', wordSize: 1, singleValued: true },
  SV: { kind: 'number', wordSize: 8, longHeader: true },
  TM: { kind: 'ascii', wordSize: 1 },
  UC: { kind: 'text', wordSize: 1, longHeader: true },
  UI: { kind: 'ascii', wordSize: 1 },
  UL: { kind: 'number', wordSize: 4 },
  UN: { kind: 'binary', wordSize: 1, longHeader: true },
  UR: { kind: 'ascii', wordSize: 1, longHeader: true, singleValued: true },
  US: { kind: 'number', wordSize: 2 },
  UT: { kind: 'text', wordSize: 1, longHeader: true, singleValued: true },
  UV: { kind: 'number', wordSize: 8, longHeader: true },
} satisfies Record<string, VrRules>;

export type Vr = keyof typeof RULES;

export const VR: Record<Vr, VrRules> = RULES;
