import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { IMPLICIT } from '../../server/dicom/read/element.js';
import { writeFileHead } from '../../server/dicom/write/part10.js';
import { MAIN, photopeak } from '../support/cli.js';
import { UID } from '../support/raw-peer.js';
import { camera, filesIn, holds, largeSample, sample, send, type Sample } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';
import { needs, run, tempDir } from '../support/tools.js';

const server = await startTestServer();

const importing = (...args: string[]) => photopeak(['import', '--data', server.dataDir, ...args]);
const fileOf = ({ command, data }: Sample) =>
  Buffer.concat([writeFileHead({ ...command, transferSyntax: UID.explicit }), data]);

function folderOf(files: Record<string, Buffer | string>): string {
  const folder = tempDir();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

test('files and folders are stored once, with or without a preamble, and the rest are listed with reasons', async () => {
  const objects = [sample(), largeSample(3), sample(), sample(), sample({}, IMPLICIT), sample()] as const;
  const folder = folderOf({
    'plain.dcm': fileOf(objects[0]),
    'deep/er/NO_EXTENSION': fileOf(objects[1]),
    'no-preamble': fileOf(objects[2]).subarray(132),
    'bare-explicit': objects[3].data,
    'bare-implicit': objects[4].data,
    'skip/cut.dcm': fileOf(sample()).subarray(0, -9),
    'skip/empty': '',
    'skip/no-study.dcm': fileOf(sample({ StudyInstanceUID: undefined })),
    'skip/notes\n.txt': 'Remember the collimator',
  });
  symlinkSync(folder, join(folder, 'deep/loop'));
  // Old discs have names that are not UTF-8.
  writeFileSync(Buffer.concat([Buffer.from(folder), Buffer.from('/Müller.dcm', 'latin1')]), fileOf(objects[5]));

  const { code, stdout, stderr } = await importing(join(folder, 'plain.dcm'), folder);
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.replaceAll(folder, '').split('\n')).toEqual([
    expect.stringMatching(/^Skipped \/skip\/cut.dcm: .*(truncated|ends)/i),
    'Skipped /skip/empty: The file is empty',
    expect.stringMatching(/^Skipped \/skip\/no-study.dcm: .*StudyInstanceUID.* is missing/),
    'Skipped /skip/notes?.txt: Not a DICOM file',
    '6 stored, 0 already there, 0 replaced by a newer version, 4 skipped',
    '',
  ]);
  for (const object of objects) expect(await holds(server, object)).toBe(true);
  expect((await server.api('/set-aside')).items).toHaveLength(2);
  expect((await importing(folder)).stdout).toContain('0 stored, 6 already there');
});

test('a DICOMDIR stands for its folder, in which the archive itself is passed over', async () => {
  const sopClass = '1.2.840.10008.1.3.10';
  const directory = writeFileHead({ sopClass, sopInstance: '1.2', transferSyntax: UID.explicit });
  const folder = folderOf({ DICOMDIR: directory, 'A/1': fileOf(sample()), 'data/copy': fileOf(sample()) });
  const { code, stdout } = await photopeak(['import', 'DICOMDIR'], { cwd: folder, env: { PHOTOPEAK_DATA: 'data' } });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^Skipped DICOMDIR: .*\n1 stored, 0 already there/)]);
  expect(filesIn(join(folder, 'data'), 'objects')).toHaveLength(1);
});

test('an import and a camera store side by side, and neither loses an object', async () => {
  const imported = Array.from({ length: 40 }, () => sample());
  const folder = folderOf(Object.fromEntries(imported.map((object) => [object.instance, fileOf(object)])));
  const [peer, sent] = [await camera(server.dicomPort), [] as Sample[]];
  const finished = importing(folder);
  await expect
    .poll(async () => (await Promise.all(imported.map((one) => holds(server, one)))).includes(true))
    .toBe(true);
  for (const shared of imported.toReversed()) {
    sent.push(sample());
    expect([(await send(peer, shared)).status, (await send(peer, sent.at(-1)!)).status]).toEqual([0, 0]);
  }
  expect(await finished).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('0 replaced by a newer version, 0 sk'),
  });
  for (const object of [...imported, ...sent]) expect(await holds(server, object)).toBe(true);
});

test('a study that arrives under a second patient is pointed out', async () => {
  const first = sample();
  const second = sample({ StudyInstanceUID: first.study, PatientID: 'OTHER' });
  const { stdout } = await importing(folderOf({ 1: fileOf(first), 2: fileOf(second) }));
  expect(stdout).toMatch(/^2 stored.*\nSome objects conflict/);
});

const broken = folderOf({ good: fileOf(sample()) });
symlinkSync(join(broken, 'gone'), join(broken, 'link'));

test.concurrent.each([
  ['a path that is not there', [join(broken, 'gone')], 'gone: There is no such file or folder'],
  ['a folder with no objects', [folderOf({ notes: 'text' })], 'Nothing was imported'],
  ['a file that cannot be read', [broken], '1 of the skipped files could not be read'],
  ['a file over the limit', ['--max-object-mb', '1', folderOf({ big: fileOf(largeSample(2)) })], 'too large'],
])('%s fails with one line', async (_what, args, cause) => {
  const { code, stderr } = await importing(...args);
  expect([code, stderr]).toEqual([1, expect.stringMatching(new RegExp(`^photopeak: .*${cause}.*\n$`))]);
});

needs('script')('on a terminal', () => {
  async function screenOf(path: string) {
    const env = { SHELL: '/bin/sh', NODE: process.execPath, MAIN, FILES: path, PHOTOPEAK_DATA: server.dataDir };
    const { stdout } = await run('script', ['-qec', '"$NODE" "$MAIN" import "$FILES"', '/dev/null'], { env });
    return { drawn: stdout, left: stdout.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1)) };
  }

  test('progress is shown from the first file, and leaves only the results behind', async () => {
    const { drawn, left } = await screenOf(folderOf({ 1: fileOf(sample()), 2: 'text' }));
    expect(drawn).toContain('Importing 1 of 2');
    expect(left).toEqual([expect.stringMatching(/^Skipped/), expect.stringMatching(/^1 stored/), '']);
  });

  test('a failure has its line to itself', async () => {
    expect((await screenOf(join(broken, 'gone'))).left).toEqual([expect.stringMatching(/^photopeak: /), '']);
  });
});
