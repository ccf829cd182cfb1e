import { readFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { EXPLICIT, IMPLICIT } from '../../server/dicom/read/element.js';
import { NON_PATIENT_CLASSES, STORAGE_CLASSES } from '../../server/dicom/tables/storage-classes.js';
import { TRANSFER_SYNTAXES } from '../../server/dicom/tables/transfer-syntaxes.js';
import { NM_CLASS } from '../support/objects.js';
import { FIELD, UID, associate, splitPdv } from '../support/raw-peer.js';
import { camera, datasetOf, filesIn, holds, largeSample, retrieve, sample } from '../support/receiving.js';
import { send, storyOf, type Sample } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer({ maxObjectMb: 4 });
const port = server.dicomPort;

const GE = '1.2.840.113619.5.2';
const CT_CLASS = '1.2.840.10008.5.1.4.1.1.2';
const [BASELINE, LOSSLESS, J2K_LOSSY, RLE] = ['4.50', '4.70', '4.91', '5'].map((end) => `1.2.840.10008.1.2.${end}`);

describe('classes', () => {
  test('an object of every standard and private storage class is stored', async () => {
    const classes = [...STORAGE_CLASSES.keys()].filter((uid) => !NON_PATIENT_CLASSES.has(uid));
    const ge = ['30', '27', '2', '3', '4'].map((end) => `1.2.840.113619.4.${end}`);
    const curves = ['1.2.840.10008.5.1.4.1.1.129', '1.2.840.10008.5.1.4.1.1.9'];
    expect(classes).toEqual(expect.arrayContaining([...ge, ...curves]));
    while (classes.length > 0) {
      const some = classes.splice(0, 128);
      const peer = await associate(port, { contexts: some.map((sopClass) => ({ sopClass })) });
      for (const SOPClassUID of some) expect((await send(peer, sample({ SOPClassUID }))).status, SOPClassUID).toBe(0);
    }
  });

  test('an unknown class is refused until an admin adds it', async () => {
    const sopClass = '1.3.46.670589.2.8.1.1';
    const refused = await associate(port, { calling: 'ODD_CLASS', contexts: [{ sopClass }] });
    expect(refused.acceptance!.contexts).toMatchObject([{ result: 3 }]);
    await refused.release();
    expect((await storyOf(server, 'ODD_CLASS')).refusal).toMatch(
      `${sopClass} is not offered. If it is a storage class`,
    );

    await server.api('/preferences', 'PATCH', { extraStorageClasses: [{ uid: sopClass }] });
    const object = sample({ SOPClassUID: sopClass });
    await send(await associate(port, { contexts: [{ sopClass }] }), object);
    expect(await holds(server, object)).toBe(true);
  });
});

describe('transfer syntaxes', () => {
  const offer = (...lists: string[][]) =>
    associate(port, { contexts: lists.map((syntaxes) => ({ sopClass: NM_CLASS, syntaxes })) });

  test('each is accepted when it is offered alone, in contexts that repeat a class', async () => {
    const uids = TRANSFER_SYNTAXES.map(({ uid }) => uid);
    const peer = await offer(...uids.map((uid) => [uid]), ['1.2.3'], []);
    expect(peer.contexts.map(({ syntax }) => syntax)).toEqual(uids);
    expect(peer.acceptance!.contexts.slice(-2)).toMatchObject([{ result: 4 }, { result: 4 }]);
  });

  test.each([
    [[BASELINE, UID.implicit], UID.implicit],
    [[J2K_LOSSY, BASELINE, RLE], RLE],
    [[BASELINE, UID.big], UID.big],
    [[BASELINE, GE], GE],
    [[J2K_LOSSY, BASELINE], J2K_LOSSY],
    [[LOSSLESS, UID.explicit], LOSSLESS],
    [[UID.big, UID.implicit, UID.explicit], UID.explicit],
    [[GE, UID.implicit], UID.implicit],
    [['1.2.3', UID.deflated], UID.deflated],
  ])('of %j, %s is chosen', async (syntaxes, chosen) => {
    expect((await offer(syntaxes as string[])).contexts).toMatchObject([{ syntax: chosen }]);
  });

  const pixels = Buffer.from(Uint16Array.from({ length: 64 }, (_, index) => index).buffer);
  const swapped = Buffer.from(pixels).swap16();
  const replace = (data: Buffer, from: string, to: string) =>
    Buffer.from(data.toString('hex').replace(from, to), 'hex');

  function deflated(): Sample {
    const object = sample();
    return { ...object, data: deflateRawSync(object.data) };
  }

  test.each([
    ['Implicit Little Endian', UID.implicit, () => sample({}, IMPLICIT)],
    ['Big Endian', UID.big, () => sample({}, { explicitVr: true, bigEndian: true })],
    ['deflate', UID.deflated, deflated],
    ['GE’s private syntax', GE, () => sample({ PixelData: swapped }, IMPLICIT)],
  ])('an object in %s is kept as it came, and its pixels are understood', async (_name, syntax, make) => {
    const object = make();
    expect((await send(await offer([syntax]), object)).status).toBe(0);
    expect(await retrieve(server, object.path)).toMatchObject({ syntax, data: object.data });
    expect((await retrieve(server, object.path, UID.explicit))!.data.subarray(-128)).toEqual(pixels);
  });

  test('a data set in implicit VR on an explicit context is filed as what it is', async () => {
    const object = sample({}, IMPLICIT);
    await send(await camera(port), object);
    expect(await retrieve(server, object.path)).toMatchObject({ syntax: UID.implicit, data: object.data });
  });

  const changed = (change: (data: Buffer) => Buffer, object = sample({}, EXPLICIT)) => ({
    ...object,
    data: change(object.data),
  });
  const claiming = (claim: object, object = sample()) => ({ ...object, command: { ...object.command, ...claim } });

  test.each([
    ['cut inside its pixels', changed((data) => data.subarray(0, -10)), 0xc000, /truncated|ends/i],
    ['cut inside a header', changed((data) => data.subarray(0, -135)), 0xc000, /truncated|ends/i],
    ['with a wild length', changed((data) => replace(data, '4f57000080000000', '4f570000f0ffff7f')), 0xc000, /./],
    ['that is noise', changed(() => Buffer.alloc(300, 'no DICOM here')), 0xc000, /./],
    ['that is empty', changed(() => Buffer.alloc(0)), 0xa900, /missing/],
    ['with no study', sample({ StudyInstanceUID: undefined }), 0xa900, /StudyInstanceUID.*missing/],
    ['that is another instance', claiming({ sopInstance: '1.2.3' }), 0xa900, /SOPInstanceUID differs/],
    ['of another class', claiming({ sopClass: NM_CLASS }, sample({ SOPClassUID: CT_CLASS })), 0xa900, /SOPClassUID/],
    ['whose deflate stream is cut', changed((data) => data.subarray(0, -20), deflated()), 0xc000, /deflated/],
  ])('an object %s is refused and set aside, and the next succeeds', async (what, bad, status, comment) => {
    const peer = await offer([UID.explicit], [UID.deflated]);
    const before = filesIn(server.dataDir, 'objects');
    const response = await peer.store(NM_CLASS, bad.command.sopInstance, bad.data, what.includes('deflate') ? 3 : 1);
    expect(response).toMatchObject({ status, sopInstance: bad.command.sopInstance });
    expect(response.errorComment).toMatch(comment);
    expect(response.errorComment).toMatch(/^[ -[\]-~]{1,64}$/);
    expect([filesIn(server.dataDir, 'objects'), filesIn(server.dataDir, 'incoming')]).toEqual([before, []]);

    const [aside] = (await server.api('/set-aside')).items;
    expect(aside).toMatchObject({ source: 'RAWPEER', reason: expect.stringContaining(response.errorComment!) });
    const file = await (await server.fetch(`/api/set-aside/${aside.id}/file`)).arrayBuffer();
    expect(datasetOf(Buffer.from(file))).toEqual(bad.data);

    const good = sample();
    expect([(await send(peer, good)).status, await holds(server, good)]).toEqual([0, true]);
  });
});

describe('requests', () => {
  test('a truncated copy does not harm the whole one that is already stored', async () => {
    const [peer, object] = [await camera(port), sample()];
    await send(peer, object);
    expect((await send(peer, { ...object, data: object.data.subarray(0, -2) })).status).toBe(0xc000);
    expect(await holds(server, object)).toBe(true);
  });

  test.each([
    ['over the size limit', largeSample(6), {}, 0xa700],
    ['of another class than its context', sample(), { sopClass: CT_CLASS, contextId: 1 }, 0x0122],
    ['on the verification context', sample(), { contextId: 3 }, 0x0211],
    ['with an operation of another service', sample(), { field: FIELD.find }, 0x0211],
    ['with an operation that does not exist', sample(), { field: 0x0777 }, 0x0211],
  ])('a request %s is refused, and the next succeeds', async (_what, object, changes, status) => {
    const peer = await camera(port);
    const response = await send(peer, { ...object, command: { ...object.command, ...changes } });
    expect(response).toMatchObject({ status, errorComment: expect.any(String) });
    expect([await retrieve(server, object.path), filesIn(server.dataDir, 'incoming')]).toEqual([undefined, []]);
    expect((await send(peer, sample())).status).toBe(0);
  });

  test('cameras that send at once, some the same object, each get their own bytes stored', async () => {
    const [shared, before] = [sample(), filesIn(server.dataDir, 'objects').length];
    const own = Array.from({ length: 12 }, (_, index) => sample({ PatientID: `P${index}`, Rows: 200 + index }));
    const sendBoth = async (object: Sample) => {
      const peer = await camera(port);
      return [(await send(peer, shared)).status, (await send(peer, object)).status];
    };
    expect(await Promise.all(own.map(sendBoth))).toEqual(own.map(() => [0, 0]));
    for (const object of [shared, ...own]) expect(await holds(server, object)).toBe(true);
    expect(filesIn(server.dataDir, 'objects')).toHaveLength(before + own.length + 1);
  });

  test('the stored file is a Part 10 file that names its sender', async () => {
    const before = new Set(filesIn(server.dataDir, 'objects'));
    const object = sample();
    await send(await camera(port, { calling: 'NM530C' }), object);
    const file = readFileSync(filesIn(server.dataDir, 'objects').find((path) => !before.has(path))!);
    expect([file.toString('latin1', 128, 132), datasetOf(file)]).toEqual(['DICM', object.data]);
    expect(file.toString('latin1', 132, file.length - object.data.length)).toMatch(/NM530C/);
  });
});

describe('an object that never ends', async () => {
  const quick = await startTestServer({ idleTimeout: 2 });

  test.each([
    ['abort', /aborted/],
    ['drop', /connection/],
    ['remainingPdus', /silent for 2 s/],
  ] as const)('leaves nothing behind after the peer’s %s', async (end, ending) => {
    const object = largeSample(3);
    const peer = await camera(quick.dicomPort, { calling: end });
    const [command, ...data] = peer.pdvsOf(object.command, object.data);
    // Every byte of the object arrives, but not the mark that says so.
    await peer.writePdvs([command!, ...data.flatMap((pdv) => splitPdv({ ...pdv, last: false }, [65_536]))]);
    await expect.poll(() => filesIn(quick.dataDir, 'incoming'), { interval: 5 }).toHaveLength(1);
    await peer[end]();
    expect((await storyOf(quick, end)).ending).toMatch(ending);
    expect((['incoming', 'objects', 'set-aside'] as const).flatMap((area) => filesIn(quick.dataDir, area))).toEqual([]);
    expect(await retrieve(quick, object.path)).toBeUndefined();
    expect(quick.logged.filter((line) => JSON.parse(line).level >= 40).join()).toMatch(ending);
  });
});
