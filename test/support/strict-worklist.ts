/**
 * The worklist query of the GE Discovery ST, and the check that it makes of each answer (6.1.3.1.2.1 of its statement).
 * The check reads the bytes itself, in Implicit VR Little Endian.
 */
import { attribute, type Dataset } from '../../server/dicom/dataset.js';
import type { Vr } from '../../server/dicom/vr.js';

/** Tag, VR, type, and the keys of a sequence's item. */
type Key = [tag: string, vr: Vr, type: number, inner?: Key[]];

const keys = (type: number, text: string) =>
  text.split(/\s+/).map((key): Key => [key.slice(0, 8), key.slice(9) as Vr, type]);

const CODE = [...keys(1, '00080100:SH 00080102:SH'), ...keys(3, '00080104:LO')];
const STEP: Key[] = [
  ...keys(1, '00400001:AE 00400002:DA 00400003:TM 00400009:SH 00400007:LO'),
  ...keys(2, '00080060:CS 00321070:LO 00400006:PN 00400010:SH 00400011:SH 00400012:LO'),
  ['00400008', 'SQ', 3, CODE],
];
const ITEM: Key[] = [
  ...keys(1, '00080005:CS 00100010:PN 00100020:LO 0020000D:UI 00401001:SH 00321060:LO'),
  ...keys(2, '00080050:SH 00080090:PN 00100030:DA 00100040:CS 00101030:DS 00102000:LO 00102110:LO 001021C0:US'),
  ...keys(2, '00321032:PN 00380010:LO 00380050:LO 00380300:LO 00380500:LO 00401003:SH 00401004:LO 00403001:LO'),
  ...keys(3, '00101020:DS 00101040:LO 00102154:SH 00321033:LO'),
  ['00081110', 'SQ', 2, keys(1, '00081150:UI 00081155:UI')],
  ['00321064', 'SQ', 3, CODE],
  ['00400100', 'SQ', 1, STEP],
];

const FORMS: Partial<Record<Vr, RegExp>> = {
  AE: /^[ -~]{1,16}$/,
  CS: /^[A-Z\d_ ]{1,16}$/,
  DA: /^\d{4}(0[1-9]|1[0-2])[0-3]\d$/,
  DS: /^(?=.{1,16}$)[+-]?\d+(\.\d+)?$/,
  LO: /^[ -~\xa0-\xff]{1,64}$/,
  PN: /^(?=[ -~\xa0-\xff]{1,64}$)[^^]*(\^[^^]*){0,4}$/,
  SH: /^[ -~\xa0-\xff]{1,16}$/,
  TM: /^([01]\d|2[0-3])[0-5]\d[0-5]\d$/,
  UI: /^(?=.{1,64}$)\d+(\.(0|[1-9]\d*))+$/,
};

const MULTIPLE = ['00102000', '00102110', '00102154'];

const queryOf = (list: Key[]): Dataset =>
  Object.fromEntries(list.map(([tag, vr, , inner]) => [tag, attribute(vr, inner && [queryOf(inner)])]));

export const STRICT_QUERY: Dataset = { ...queryOf(ITEM), '00080005': attribute('CS', 'ISO_IR 100') };

export function strictFaults(answer: Buffer): string[] {
  const isLatin1 = new Map(elementsOf(answer)).get('00080005')?.toString() === 'ISO_IR 100';
  return [...(isLatin1 ? [] : ['It is not in ISO_IR 100']), ...faultsOf(answer, ITEM)];
}

function faultsOf(bytes: Buffer, list: Key[]): string[] {
  const values = new Map(elementsOf(bytes));
  return list.flatMap(([tag, vr, type, inner]) => {
    const value = values.get(tag);
    if (!value) return type < 3 ? [`${tag} is absent`] : [];
    if (value.length === 0) return type === 1 ? [`${tag} has no value`] : [];
    if (inner) return elementsOf(value).flatMap(([, item]) => faultsOf(item, inner));
    const text = value.toString('latin1').replace(/[ \0]$/, '');
    const parts = text.split('\\');
    const fits = vr === 'US' ? value.length === 2 : parts.every((part) => FORMS[vr]!.test(part));
    return fits && value.length % 2 === 0 && (parts.length === 1 || MULTIPLE.includes(tag))
      ? []
      : [`${tag} is no ${vr}: ${text}`];
  });
}

function elementsOf(bytes: Buffer): [string, Buffer][] {
  const found: [string, Buffer][] = [];
  for (let at = 0; at < bytes.length;) {
    const tag = (bytes.readUInt16LE(at) * 0x10000 + bytes.readUInt16LE(at + 2)).toString(16).padStart(8, '0');
    found.push([tag.toUpperCase(), bytes.subarray(at + 8, (at += 8 + bytes.readUInt32LE(at + 4)))]);
  }
  return found;
}
