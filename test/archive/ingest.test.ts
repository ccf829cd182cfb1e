import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ingest } from '../../server/archive/ingest/index.js';
import { dataset } from '../../server/dicom/dataset.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { Fault } from '../../server/errors.js';
import { LIMITS, MB } from '../../server/limits.js';
import { fileIn, filesIn, storedPath } from '../support/archive.js';
import { AS_STORED, DICOM_PARTS, bytesOf, get, getBodies } from '../support/dicomweb.js';
import { SYNTAX, chunked, damage, datasetOf, flipped, part10 } from '../support/encoded.js';
import { makeFile, makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer({ maxObjectMb: 4 });
const served = async (path: string) => (await getBodies(server, path, AS_STORED))[0]!;
const setAside = async () => (await server.api('/set-aside?limit=500')).items;

async function instancesOf(studyId: number) {
  const { series } = await server.api(`/studies/${studyId}`);
  return (await server.api(`/series/${series[0].id}/instances`)).items;
}

describe('an object that comes again', () => {
  it('changes nothing if its data set is the same, whatever its file head', async () => {
    const object = makeObject();
    const [first] = await server.store(writeFile(object));
    const state = async () => [
      await server.api(`/studies/${first!.studyId}`),
      await instancesOf(first!.studyId),
      filesIn(server, 'objects'),
    ];
    const before = await state();
    const again = await server.store(writeFile(object), datasetOf(writeFile(object)));
    expect(again.map(({ outcome }) => outcome)).toEqual(['duplicate', 'duplicate']);
    expect(await state()).toEqual(before);
  });

  it('is served in its newest form, with the older ones kept and the totals right', async () => {
    const [object, sibling] = makeSeries(2, { StudyDescription: 'Old' });
    const changes = dataset({ StudyDescription: 'New and longer', Modality: 'PT' });
    const [old, newer, other] = [object!, { ...object, ...changes }, sibling!].map(writeFile) as [
      Buffer,
      Buffer,
      Buffer,
    ];
    const results = await server.store(other, old, newer);
    expect(results.map(({ outcome }) => outcome)).toEqual(['stored', 'stored', 'replaced']);
    expect(await served(uidsOf(object!).path)).toEqual(newer);
    expect(await server.api(`/studies/${results[0]!.studyId}`)).toMatchObject({
      ...{ description: 'New and longer', modalities: ['PT'], conflicted: false },
      ...{ seriesCount: 1, instanceCount: 2, size: newer.length + other.length },
    });

    await server.store(old);
    expect(await served(uidsOf(object!).path)).toEqual(old);
    const [{ versions }] = await instancesOf(results[0]!.studyId);
    const files = versions.map(async ({ id }: { id: number }) =>
      bytesOf(await server.fetch(`/api/versions/${id}/file`)),
    );
    expect(await Promise.all(files)).toEqual([newer, old]);
  });

  it('is stored once when its copies arrive at once, and no other content is lost', async () => {
    const object = makeObject();
    const before = filesIn(server, 'objects').length;
    const copies = await Promise.all([1, 2, 3, 4].map(() => server.store(writeFile(object))));
    expect(copies.map(([one]) => one!.outcome).sort()).toEqual(['duplicate', 'duplicate', 'duplicate', 'stored']);
    const variants = ['a', 'b', 'c'].map((ImageComments) => writeFile({ ...object, ...dataset({ ImageComments }) }));
    await Promise.all(variants.map((file) => server.store(file)));
    expect(await instancesOf(copies[0]![0]!.studyId)).toMatchObject([{ versions: [{}, {}, {}] }]);
    expect(filesIn(server, 'objects')).toHaveLength(before + 4);
    expect(variants).toContainEqual(await served(uidsOf(object).path));
  });
});

describe('a damaged stored file', () => {
  const flip = (at: (file: Buffer) => number) => (path: string) =>
    writeFileSync(path, flipped(readFileSync(path), at(readFileSync(path))));
  const harms = {
    'a changed pixel': flip(() => -20),
    'a changed transfer syntax': flip((file) => file.indexOf(SYNTAX.explicit) + SYNTAX.explicit.length - 1),
    'a lost end': (path: string) => truncateSync(path, readFileSync(path).length - 2),
    'no file': (path: string) => rmSync(path),
  };
  const cases = Object.entries(harms).flatMap(([name, harm]) => [8, 1024].map((Rows) => [name, Rows, harm] as const));

  it.each(cases)('with %s and %i rows is never served as whole, and a resend mends it', async (name, Rows, harm) => {
    const object = makeObject({ Rows, Columns: 512 });
    const file = writeFile(object);
    const { instanceId, studyId } = (await server.store(file))[0]!;
    harm(await storedPath(server, instanceId));
    const { path } = uidsOf(object);
    const requests = [[path, AS_STORED], [`/api/instances/${instanceId}/file`], [`/api/studies/${studyId}/zip`]];
    // A transcoded object gets a new head.
    if (!name.includes('syntax')) requests.push([path, `${DICOM_PARTS}; transfer-syntax=${SYNTAX.implicit}`]);
    for (const [url, accept] of requests) {
      const outcome = await get(server, url!, accept)
        .then((response) => bytesOf(response).then(() => response.status))
        .catch(() => 'cut off');
      expect([500, 'cut off'], url).toContain(outcome);
    }

    expect(await server.store(file)).toMatchObject([{ outcome: 'duplicate' }]);
    expect((await served(path)).equals(file)).toBe(true);
    expect(await instancesOf(studyId)).toMatchObject([{ versions: [] }]);
  });
});

describe('an object that cannot be stored', () => {
  it('is set aside once when truncated, and leaves the whole one in place', async () => {
    const object = makeObject();
    const file = writeFile(object);
    const cut = file.subarray(0, -10);
    await server.store(file);
    const attempt = () => expect(server.store(cut)).rejects.toThrow('Truncated: 10 bytes of PixelData');
    await Promise.all([attempt(), attempt(), attempt()]);
    await attempt();
    expect(await setAside()).toMatchObject([{ sopInstanceUid: uidsOf(object).instance, size: cut.length }]);
    expect(filesIn(server, 'set-aside').map((path) => readFileSync(path))).toEqual([cut]);
    expect(await served(uidsOf(object).path)).toEqual(file);
  });

  it.each([
    ['too few frames', makeFile({ NumberOfFrames: 2, PixelData: new Uint8Array(128) }), '128 of 256 bytes'],
    ['no series UID', makeFile({ SeriesInstanceUID: null }), 'SeriesInstanceUID (0020,000E) is missing'],
    ['a path for a UID', makeFile({ SOPInstanceUID: '../1' }), 'is not a UID'],
    ['an overlong UID', makeFile({ StudyInstanceUID: '1'.repeat(LIMITS.uidLength + 1) }), 'is not a UID'],
    ['two UIDs in one', makeFile({ StudyInstanceUID: ['1.2', '1.3'] }), 'is not a UID'],
    ['an unknown syntax', part10('1.2.3', datasetOf(makeFile())), 'Unknown transfer syntax 1.2.3'],
    [
      'a cut deflate stream',
      part10(SYNTAX.deflated, deflateRawSync(datasetOf(makeFile())).subarray(0, -9)),
      'truncated',
    ],
  ])('is set aside with the reason for %s', async (_, file, reason) => {
    const before = [(await setAside()).length + 1, filesIn(server, 'objects')];
    await expect(server.store(file)).rejects.toThrow(reason);
    expect([(await setAside()).length, filesIn(server, 'objects')]).toEqual(before);
    expect((await setAside())[0].reason).toContain(reason);
  });

  it('leaves nothing behind when it is too large, or its sender fails', async () => {
    const sender = { name: 'test', address: '' };
    const chunks = chunked(makeFile({ Rows: 2048, Columns: 1024, PixelData: new Uint8Array(4 * MB) }), [MB / 2]);
    function* failing() {
      yield* chunks.slice(0, 5);
      throw new Error('Gone');
    }
    const before = [await setAside(), filesIn(server, 'objects'), []];
    await expect(ingest(server.ctx, { bytes: chunks, sender })).rejects.toMatchObject({ code: 'too-large' });
    await expect(ingest(server.ctx, { bytes: failing(), sender })).rejects.toThrow('Gone');
    expect([await setAside(), filesIn(server, 'objects'), filesIn(server, 'incoming')]).toEqual(before);
  });
});

it('either refuses a damaged object or serves it as it came, with no internal error', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(SYNTAX.explicit, SYNTAX.implicit, SYNTAX.big), damage, async (syntax, harm) => {
      const whole = fileIn(
        syntax,
        makeObject({ StudyInstanceUID: '1.1', SeriesInstanceUID: '1.2', SOPInstanceUID: '1.3' }),
      );
      const file = harm(whole, whole.length - datasetOf(whole).length);
      const result = await server.store(file).catch((error: Error) => error);
      if (result instanceof Error) return void expect(result).toBeInstanceOf(Fault);
      const { studyUid, seriesUid, sopInstance } = result[0]!;
      const path = `/dicom-web/studies/${studyUid}/series/${seriesUid}/instances/${sopInstance}`;
      expect(datasetOf(await served(path))).toEqual(datasetOf(file));
      for (const tail of ['', '/metadata', '/frames/1', '/rendered']) {
        expect((await get(server, path + tail)).status, tail).toBeLessThan(500);
      }
    }),
    { numRuns: 80 },
  ));
