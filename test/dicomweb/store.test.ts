import { expect, it } from 'vitest';
import { dataset, getItems, getNumber, getString, type Dataset } from '../../server/dicom/dataset.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { fileIn, filesIn } from '../support/archive.js';
import { AS_STORED, DICOM_PARTS, get, getBodies, multipart, post, stow } from '../support/dicomweb.js';
import { SYNTAX, datasetOf, join, part10 } from '../support/encoded.js';
import { NM_CLASS, makeFile, makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer({ maxObjectMb: 2 });
const STUDIES = '/dicom-web/studies';
const EDGE = `${DICOM_PARTS}; boundary=edge`;

async function summary(response: Response) {
  const report: Dataset = await response.json();
  const uid = (item: Dataset) => getString(item, 'ReferencedSOPInstanceUID');
  const reason = (item: Dataset) => getNumber(item, 'FailureReason')?.toString(16);
  return {
    status: response.status,
    stored: getItems(report, 'ReferencedSOPSequence').map(uid),
    failed: getItems(report, 'FailedSOPSequence').map((item) => `${uid(item)} ${reason(item)}`),
    others: getItems(report, 'OtherFailuresSequence').map(reason),
  };
}

it.each([
  ['multipart/related; type=application/dicom; boundary=edge', 'edge'],
  ['multipart/related; type="application/dicom"; boundary="a;b, c=d"', 'a;b, c=d'],
  ['Multipart/Related;boundary=EDGE', 'EDGE'],
  ['application/dicom', undefined],
])('stores %s, and again', async (type, boundary) => {
  const object = makeObject();
  const { study, instance, path } = uidsOf(object);
  const file = writeFile(object);
  for (const url of [STUDIES, `${STUDIES}/${study}`]) {
    const response = await post(server, url, type, boundary ? multipart([file], boundary) : file, 'technologist');
    expect([response.status, response.headers.get('content-type')]).toEqual([200, 'application/dicom+json']);
    const item = dataset({
      ReferencedSOPClassUID: NM_CLASS,
      ReferencedSOPInstanceUID: instance,
      RetrieveURL: server.url + path,
    });
    expect(await response.json()).toEqual(
      dataset({ RetrieveURL: `${server.url}${STUDIES}/${study}`, ReferencedSOPSequence: [item] }),
    );
  }
  expect(await getBodies(server, path, AS_STORED)).toEqual([file]);
});

it('stores the good parts among bad ones, and lists every failure', async () => {
  const good = makeSeries(3, { Rows: 768, Columns: 768 });
  const response = await stow(server, [
    join('not DICOM'),
    writeFile(good[0]!),
    makeFile({ SOPInstanceUID: '1.1' }).subarray(0, -2),
    makeFile({ SOPInstanceUID: '1.2', StudyInstanceUID: undefined }),
    makeFile({ Rows: 1024, Columns: 2048, PixelData: new Uint8Array(2 ** 22) }),
    writeFile(good[1]!),
    join(),
    part10('1.2.3', datasetOf(makeFile())),
    writeFile(good[2]!),
  ]);
  expect(await summary(response)).toEqual({
    status: 202,
    stored: good.map((object) => uidsOf(object).instance),
    failed: ['1.1 c000', '1.2 a900'],
    others: ['c000', 'a700', 'c000', 'c122'],
  });
  const served = await getBodies(server, `${STUDIES}/${uidsOf(good[0]!).study}`, AS_STORED);
  expect(Buffer.concat(served).equals(Buffer.concat(good.map(writeFile)))).toBe(true);
  expect(filesIn(server, 'incoming')).toEqual([]);
});

it('refuses an object of another study than the address names', async () => {
  const object = makeObject({ SOPInstanceUID: '1.3' });
  expect(await summary(await stow(server, [writeFile(object)], `${STUDIES}/9.9`))).toEqual({
    status: 409,
    stored: [],
    failed: ['1.3 a900'],
    others: [],
  });
  expect((await get(server, uidsOf(object).path)).status).toBe(404);
});

it('keeps the whole parts of a body that is cut short, and not the last, though it may parse', async () => {
  const [whole, cut] = [makeObject({ SOPInstanceUID: '1.4' }), makeObject()];
  const body = multipart([writeFile(whole), writeFile(cut)]);
  const response = await post(
    server,
    STUDIES,
    EDGE,
    body.subarray(0, body.lastIndexOf('\xe0\x7f\x10\0', undefined, 'latin1')),
  );
  expect(await summary(response)).toEqual({ status: 202, stored: ['1.4'], failed: [], others: ['c000'] });
  expect((await get(server, uidsOf(cut).path)).status).toBe(404);
});

it('passes over a part of another type', async () => {
  const body = join(
    '--edge\r\nContent-Type: text/plain\r\n\r\nhello\r\n',
    multipart([makeFile({ SOPInstanceUID: '1.5' })]),
  );
  expect(await summary(await post(server, STUDIES, EDGE, body))).toEqual({
    status: 202,
    stored: ['1.5'],
    failed: [],
    others: ['c000'],
  });
});

it.each([SYNTAX.explicit, SYNTAX.implicit, SYNTAX.big])(
  'gives a bare data set in %s a true file head',
  async (syntax) => {
    const object = makeObject();
    const bare = datasetOf(fileIn(syntax, object));
    expect((await stow(server, [bare])).status).toBe(200);
    const [file] = await getBodies(server, uidsOf(object).path, AS_STORED);
    expect(datasetOf(file!)).toEqual(bare);
    const head = file!.toString('latin1', 128, file!.length - bare.length);
    for (const text of ['DICM', `${syntax}\0`, NM_CLASS, uidsOf(object).instance]) expect(head).toContain(text);
  },
);

it.each([
  ['no boundary', DICOM_PARTS, multipart([makeFile()]), 400],
  ['another boundary than it names', EDGE, multipart([makeFile()], 'other'), 400],
  ['no parts', EDGE, multipart([]), 400],
  ['only bad parts', EDGE, multipart([join('junk')]), 409],
  ['JSON parts', 'multipart/related; type="application/dicom+json"; boundary=edge', multipart([]), 415],
  ['a form', 'multipart/form-data; boundary=edge', multipart([makeFile()]), 415],
])('answers a body with %s', async (_, type, body, status) => {
  expect((await post(server, STUDIES, type, body)).status).toBe(status);
});

it('takes nothing from a viewer', async () => {
  expect((await post(server, STUDIES, EDGE, multipart([makeFile()]), 'viewer')).status).toBe(403);
});
