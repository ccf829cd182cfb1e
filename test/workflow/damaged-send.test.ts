import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { writeFile } from '../../server/dicom/write/part10.js';
import { storedPath, studiesOf } from '../support/archive.js';
import { flipped } from '../support/encoded.js';
import { makeSeries } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

it('a large file that proves damaged at its very end fails alone, and never arrives', async () => {
  const [server, far] = [await startTestServer(), await startTestServer({ aeTitle: 'FAR' })];
  const stored = await server.store(...makeSeries(3, { Rows: 1024, Columns: 1024 }).map(writeFile));
  const path = await storedPath(server, stored[1]!.instanceId);
  const bytes = readFileSync(path);
  writeFileSync(path, flipped(bytes, bytes.length - 1));

  const device = await server.api('/devices', 'POST', { aeTitle: 'FAR', host: '127.0.0.1', port: far.dicomPort });
  const { jobId } = await server.api(`/devices/${device.id}/send`, 'POST', { part: { studyId: stored[0]!.studyId } });
  await expect
    .poll(() => server.api(`/jobs/${jobId}`))
    .toMatchObject({ state: 'failed', done: 2, message: expect.stringMatching(/checksum/) });
  expect(await studiesOf(far)).toMatchObject([{ instanceCount: 2 }]);
});
