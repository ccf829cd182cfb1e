import { expect, it } from 'vitest';
import { tagOf } from '../../server/dicom/dictionary.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { download } from '../support/correcting.js';
import { makeObject } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

it('a copy that ends just before its pixels is set aside, and the whole image is still served', async () => {
  const server = await startTestServer();
  const whole = makeObject();
  const cut = { ...whole };
  delete cut[tagOf('PixelData')];
  await server.store(writeFile(whole));
  await expect(server.store(writeFile(cut))).rejects.toThrow(/Truncated/);
  expect(await download(server, whole)).toEqual(writeFile(whole));
  expect((await server.api('/set-aside')).items).toHaveLength(1);
});
