import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PYTHON, valuesOfFiles } from '../support/judge.js';
import { makeFile } from '../support/objects.js';
import { UID } from '../support/raw-peer.js';
import { digest, retrieveByUid, storyOf } from '../support/receiving.js';
import { recordStores } from '../support/record-stores.js';
import { startTestServer } from '../support/server.js';
import { corpusFiles, corpusPath, needs, run, tempDir } from '../support/tools.js';

const server = await startTestServer();

const dcmtk = (tool: string, flags: string[], files: string[] = [], port = server.dicomPort) =>
  run(tool, ['-aec', 'PHOTOPEAK', ...flags, '127.0.0.1', String(port), ...files]);

/** Sends the files, checks that the archive gives back each data set as it was sent, and gives the copies. */
async function storeAndCompare(flags: string[], files: string[]) {
  expect(await dcmtk('storescu', flags, files)).toMatchObject({
    code: 0,
    stderr: expect.not.stringMatching(/^[EF]:/m),
  });
  const sent = await recordStores((port) => dcmtk('storescu', flags, files, port));
  expect(sent).toHaveLength(files.length);
  const [folder, copies] = [tempDir(), [] as { syntax: string; path: string }[]];
  for (const { instance, syntax, data } of sent) {
    const stored = await retrieveByUid(server, instance);
    expect([stored?.syntax, digest(stored?.data)], instance).toEqual([syntax, digest(data)]);
    copies.push({ syntax, path: join(folder, instance) });
    writeFileSync(join(folder, instance), stored!.file);
  }
  return copies;
}

/** storescu encodes each data set anew, so against the original files it is the values that are compared. */
async function expectSameValues(files: string[], copies: { path: string }[]) {
  const values = (await valuesOfFiles([...files, ...copies.map(({ path }) => path)])).map((file) => file.values);
  expect(values.slice(files.length)).toEqual(values.slice(0, files.length));
}

needs('echoscu', 'storescu')('DCMTK', () => {
  test('echoes, with as many contexts and syntaxes as it can propose', async () => {
    const result = await dcmtk('echoscu', ['-v', '-aet', 'MANY', '-ppc', '128', '-pts', '38', '--repeat', '3']);
    expect([result.code, result.stderr.match(/Echo Response \(Success\)/g)?.length]).toEqual([0, 3]);
    expect(await storyOf(server, 'MANY')).toMatchObject({
      ending: 'Released',
      implementation: expect.stringContaining('DCMTK'),
    });
  });

  test('is told that it called the wrong title', async () => {
    const { code, stderr } = await dcmtk('echoscu', ['-aec', 'ELSEWHERE']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Called AE Title Not Recognized')]);
  });

  test('is told why an object is refused', async () => {
    const file = join(tempDir(), 'no-series.dcm');
    writeFileSync(file, makeFile({ SeriesInstanceUID: undefined }));
    const { code, stderr } = await dcmtk('storescu', ['-d'], [file]);
    expect(code).not.toBe(0);
    expect(stderr).toMatch(/0xa900[^]*SeriesInstanceUID.*missing.*ErrorComment/);
  });
});

needs(
  'corpus',
  'storescu',
  PYTHON,
)('storescu', () => {
  test('sends the Discovery ST PET series', async () => {
    const files = corpusFiles('pet/ge_discovery_st_sts001/image');
    await expectSameValues(files, await storeAndCompare(['-xi', '--max-send-pdu', '4096'], files));
    const series = await (await server.fetch('/dicom-web/series?Modality=PT')).json();
    expect(series).toMatchObject([{ '00201209': { Value: [files.length] } }]);
  });

  test('sends the NM objects', async () => {
    const files = corpusFiles('nm');
    const copies = [];
    // One at a time, since two of them have the same UIDs, and only the newer is served.
    for (const file of files) copies.push(...(await storeAndCompare(['-R', '-xw'], [file])));
    await expectSameValues(files, copies);
    expect(new Set(copies.map(({ syntax }) => syntax))).toEqual(new Set([UID.explicit, '1.2.840.10008.1.2.4.91']));
  });

  test.each([
    ['MR_small_bigendian.dcm', '-xb', UID.big],
    ['image_dfl.dcm', '-xd', UID.deflated],
    ['MR_small_RLE.dcm', '-xr', '1.2.840.10008.1.2.5'],
    ['SC_rgb_jpeg_dcmtk.dcm', '-xy', '1.2.840.10008.1.2.4.50'],
    ['nema-ct1_jpll.dcm', '-xs', '1.2.840.10008.1.2.4.70'],
    ['MR_small_jpeg_ls_lossless.dcm', '-xt', '1.2.840.10008.1.2.4.80'],
    ['MR_small_jp2klossless.dcm', '-xv', '1.2.840.10008.1.2.4.90'],
  ])('sends %s with %s', async (name, flag, syntax) => {
    expect(await storeAndCompare([flag], [corpusPath('formats', name)])).toMatchObject([{ syntax }]);
  });
});
