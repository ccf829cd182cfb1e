import { describe, expect, it } from 'vitest';
import { isPrivate } from '../../server/dicom/dictionary.js';
import { lookUpPrivate, PRIVATE_TABLES } from '../../server/dicom/tables/private-attributes.js';
import { NON_PATIENT_CLASSES, STORAGE_CLASSES } from '../../server/dicom/tables/storage-classes.js';
import {
  DEFLATED,
  EXPLICIT_BIG,
  findSyntax,
  GE_PRIVATE,
  TRANSFER_SYNTAXES,
  type TransferSyntax,
} from '../../server/dicom/tables/transfer-syntaxes.js';
import { corpusFiles, needs, run } from '../support/tools.js';

const uidsWhere = (test: (syntax: TransferSyntax) => unknown): string[] =>
  TRANSFER_SYNTAXES.filter(test).map(({ uid }) => uid);

describe('transfer syntaxes', () => {
  it('finds each by its own UID, and no others', () => {
    for (const syntax of TRANSFER_SYNTAXES) expect(findSyntax(syntax.uid)).toBe(syntax);
    const xmlEncoding = '1.2.840.10008.1.2.6.2';
    expect(findSyntax(xmlEncoding)).toBeUndefined();
  });

  it('knows which differ from Explicit VR Little Endian', () => {
    expect(uidsWhere((s) => !s.explicitVr)).toEqual(['1.2.840.10008.1.2', '1.2.840.113619.5.2', '1.2.840.10008.1.20']);
    expect(uidsWhere((s) => s.bigEndian)).toEqual(['1.2.840.10008.1.2.2']);
    expect(uidsWhere((s) => s.bigEndianPixels)).toEqual([EXPLICIT_BIG.uid, GE_PRIVATE.uid]);
    expect(uidsWhere((s) => s.deflated)).toEqual([DEFLATED.uid, '1.2.840.10008.1.2.4.95', '1.2.840.10008.1.2.4.205']);
  });

  it('calls an image codec lossless only when the name in the standard does', () => {
    const compressed = TRANSFER_SYNTAXES.filter(({ codec }) => codec && codec !== 'raw' && codec !== 'deflate');
    for (const { name, lossy } of compressed) expect(lossy, name).toBe(!/(?<!Near-)Lossless/.test(name));
  });
});

describe('storage classes', () => {
  it('has the retired and private classes that the Discovery ST sends', () => {
    const retired = ['5', '9', '129'].map((suffix) => `1.2.840.10008.5.1.4.1.1.${suffix}`);
    const own = ['2', '3', '4', '27', '30'].map((suffix) => `1.2.840.113619.4.${suffix}`);
    expect([...retired, ...own].filter((uid) => !STORAGE_CLASSES.has(uid))).toEqual([]);
  });

  it('leaves out the DICOMDIR, commitment and query classes', () => {
    const others = ['1.2.840.10008.1.3.10', '1.2.840.10008.1.20.1', '1.2.840.10008.5.1.4.1.1.200.4'];
    expect(others.filter((uid) => STORAGE_CLASSES.has(uid))).toEqual([]);
  });

  it('tells which have no patient', () => {
    expect([...NON_PATIENT_CLASSES].map((uid) => STORAGE_CLASSES.get(uid))).toEqual([
      'CT Defined Procedure Protocol Storage',
      'Protocol Approval Storage',
      'XA Defined Procedure Protocol Storage',
      'Inventory Storage',
      'Hanging Protocol Storage',
      'Color Palette Storage',
      'Generic Implant Template Storage',
      'Implant Assembly Template Storage',
      'Implant Template Group Storage',
    ]);
  });
});

describe('private attributes', () => {
  it.each([
    ['GEMS_PETD_01', '0009103F', 'Scan.half_life', 'FL'],
    ['GEMS_PETD_01', '0009E13F', 'Scan.half_life', 'FL'],
    ['GEMS_PETD_01', '000910B2', 'ImageSet.ir_num_iterations', undefined],
    ['GEMS_IDEN_01', '00091001', 'Full fidelity', 'LO'],
    ['QUASAR_INTERNAL_USE ', '00091001', 'Rate Vector', 'UL'],
    ['APEX_PRIVATE', '00271011', 'Bed Position', 'DS'],
    ['PHILIPS NM -Private\0', '70511000', 'Current Segment', 'US'],
    ['PHILIPS NM - Private', '70511010', 'Alignment Translations', 'DS'],
    ['TOSHIBA_MEC_NM3A', '70111063', 'TEW parameter', 'LO'],
  ])('names %j %s', (creator, tag, name, vr) => {
    expect(lookUpPrivate(creator, tag)).toEqual({ name, vr });
  });

  it('needs both the creator and the group to match', () => {
    expect(lookUpPrivate('ANOTHER VENDOR', '0009103F')).toBeUndefined();
    expect(lookUpPrivate('GEMS_PETD_01', '000B103F')).toBeUndefined();
  });

  it('has one well-formed row for each attribute', () => {
    const seen = new Set<string>();
    for (const [creator, rows] of PRIVATE_TABLES.flatMap((table) => Object.entries(table))) {
      for (const [tag, name] of rows) {
        expect(`${tag} ${name}`).toMatch(/^[0-9A-F]{4}xx[0-9A-F]{2} [ -~]+$/);
        expect(isPrivate(tag) && !seen.has(creator + tag), `${creator} ${tag}`).toBe(true);
        seen.add(creator + tag);
      }
    }
  });
});

needs('corpus', 'dcmdump')('the tables against real files', () => {
  it('knows the transfer syntax and class of each', async () => {
    const files = corpusFiles('formats', 'nm', 'pet/single', 'pet/dose_sr');
    const { stdout } = await run('dcmdump', ['-q', '-Un', '-M', '+P', '0002,0010', '+P', '0008,0016', ...files]);
    const valuesOf = (tag: string): string[] => [
      ...new Set([...stdout.matchAll(new RegExp(`^\\(${tag}\\) UI \\[(.+?)\\]`, 'gm'))].map((match) => match[1]!)),
    ];
    expect(valuesOf('0002,0010').length).toBeGreaterThan(10);
    expect(valuesOf('0002,0010').filter((uid) => !findSyntax(uid))).toEqual([]);
    expect(valuesOf('0008,0016').length).toBeGreaterThan(10);
    expect(valuesOf('0008,0016').filter((uid) => !STORAGE_CLASSES.has(uid))).toEqual([]);
  });

  it('gives private attributes the VR that GE scanners write', async () => {
    const files = corpusFiles('formats', 'nm/wholebody', 'pet/single', 'media/pydicom_fileset');
    const { stdout } = await run('dcmdump', ['-q', '-M', ...files]);
    const creators = new Map<string, string>();
    const compared = new Set<string>();
    for (const line of stdout.matchAll(/^ *\((\w{3}[13579bdf]),(\w\w)(\w\w)\) ([A-Z]{2}) (?:\[(.*?)\])?/gm)) {
      const [, group, block, element, vr, value = ''] = line;
      if (block === '00') creators.set(`${group}${element}`, value);
      const creator = creators.get(`${group}${block}`) ?? '';
      const known = lookUpPrivate(creator, `${group}${block}${element}`.toUpperCase());
      if (!known?.vr || vr === 'UN') continue;
      expect(known.vr, `${creator} ${known.name}`).toBe(vr);
      compared.add(`${creator}${group}${element}`);
    }
    expect(compared.size).toBeGreaterThan(250);
  });
});
