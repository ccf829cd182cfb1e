import { rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { attribute, getString } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { element, hex, join, longs } from '../support/encoded.js';
import { makeFile, makeSeries, uidsOf } from '../support/objects.js';
import { STUDY_FIND, identifier, register, storeSeries, storedPath } from '../support/querying.js';
import { FIELD, UID, associate, call } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
const FIND = { field: FIELD.find, sopClass: STUDY_FIND };
const proposal = (calling: string, syntax = UID.explicit) => ({
  calling,
  contexts: [{ sopClass: STUDY_FIND, syntaxes: [syntax] }],
});
const station = (syntax?: string, calling = 'STATION') => associate(server.dicomPort, proposal(calling, syntax));

await register(server, 'STATION');
const many = await storeSeries(server, 200, { PatientID: 'MANY' });
const NAMES = { JP: 'Yamada^Tarou=山田^太郎', DE: 'Müller^Jörg', US: 'Doe^Jane' };
for (const [PatientID, PatientName] of Object.entries(NAMES)) await server.store(makeFile({ PatientID, PatientName }));

it('reads and answers in big endian, numbers included', async () => {
  await server.store(makeFile({ PatientID: 'BIG', Rows: 4 }), makeFile({ PatientID: 'BIG', Rows: 8 }));
  const head = join(hex('00080052'), 'CS', hex('0006'), 'IMAGE ');
  const patient = join(hex('00100020'), 'LO', hex('0004'), 'BIG ');
  const rows = join(hex('00280010'), 'US', hex('0002 0004'));
  const columns = join(hex('00280011'), 'US');
  const replies = await (await station(UID.big)).request(FIND, join(head, patient, rows, columns, hex('0000')));
  expect(replies.map(({ status }) => status)).toEqual([0xff00, 0]);
  const title = join(hex('00080054'), 'AE', hex('000a'), 'PHOTOPEAK ');
  const tail = join(head, title, patient, rows, columns, hex('0002 0008'));
  expect(replies[0]!.data!.subarray(-tail.length)).toEqual(tail);
  expect(replies[1]!.data).toBeUndefined();
});

it('passes over group lengths, even untrue ones', async () => {
  const keys = join(
    element('00080000', '', longs(999)),
    element('00080052', '', 'STUDY'),
    element('00100000', '', longs(0)),
    element('00100020', '', 'US'),
  );
  const replies = await (await station(UID.implicit)).request(FIND, keys);
  expect(replies.map(({ status }) => status)).toEqual([0xff00, 0]);
});

it('never puts pixels in an answer', async () => {
  const [reply] = await (await station()).request(FIND, identifier('IMAGE', { PatientID: 'US', PixelData: null }));
  expect(readDataset(reply!.data!, EXPLICIT)['7FE00010']).toEqual({ vr: 'OW' });
});

describe('a long answer', () => {
  const keys = identifier('IMAGE', { SeriesInstanceUID: many.series });

  it('has every match once, in order', async () => {
    const replies = await (await station()).request(FIND, keys);
    expect(replies.pop()!.status).toBe(0);
    expect(replies.map(({ data }) => getString(readDataset(data!, EXPLICIT), 'SOPInstanceUID'))).toEqual(
      many.instances,
    );
  });

  it.each([0, 1])('stops at a cancel after %i replies, and the next query is answered in full', async (before) => {
    const peer = await station();
    const id = await peer.send(FIND, keys);
    if (before) await peer.receive();
    await peer.cancel(id, STUDY_FIND);
    const replies = await peer.responses();
    expect(replies.at(-1)).toMatchObject({ status: 0xfe00, respondsTo: id, dataSetType: 0x0101 });
    expect(replies.length).toBeLessThan(199);

    const next = await peer.send(FIND, keys);
    await peer.cancel(id, STUDY_FIND);
    const again = await peer.responses();
    expect([again.length, again.at(-1)]).toMatchObject([201, { status: 0, respondsTo: next }]);
  });
});

it.each([
  ['no data set', undefined, 0xa900],
  ['a data set that is cut short', identifier('STUDY', { PatientID: 'MANY' }).subarray(0, -2), 0xc000],
])('refuses a query with %s, and goes on', async (_, keys, status) => {
  const peer = await station();
  expect(await peer.request(FIND, keys)).toMatchObject([{ status, errorComment: expect.any(String) }]);
  expect(await peer.request(FIND, identifier('STUDY', { PatientID: 'US' }))).toHaveLength(2);
});

it('gives a large value back empty when its file is missing, and still lists every match', async () => {
  const block = (value: Uint8Array | null) => ({
    '00110010': attribute('LO', 'ACME'),
    '00111001': attribute('OB', value),
  });
  const objects = makeSeries(2).map((object) => ({ ...object, ...block(Buffer.alloc(5000, 7)) }));
  await server.store(...objects.map((object) => writeFile(object)));
  const { series, instance } = uidsOf(objects[0]!);
  rmSync(await storedPath(server, instance));
  const replies = await (
    await station()
  ).request(FIND, identifier('IMAGE', { SeriesInstanceUID: series }, block(null)));
  expect(replies.pop()!.status).toBe(0);
  expect(replies.map(({ data }) => readDataset(data!, EXPLICIT)['00111001']!.InlineBinary)).toEqual([
    undefined,
    Buffer.alloc(5000, 7).toString('base64'),
  ]);
  expect(server.logged.join()).toMatch(/The stored file \S+ is missing/);
});

describe('character sets', () => {
  // The bytes of PS3.5 H.3.1.
  const [IR_87, YAMADA] = ['\\ISO 2022 IR 87', '\x1b$B;3ED\x1b(B'];
  const JAPANESE = `Yamada^Tarou=${YAMADA}^\x1b$BB@O:\x1b(B`;
  const utf8 = (text: string) => Buffer.from(text).toString('latin1');

  it.each([
    // Pinned, declared, the key, then the set and the name in the answer.
    [null, IR_87, `=${YAMADA}*`, IR_87, JAPANESE],
    [null, IR_87, `${YAMADA}*`, IR_87, JAPANESE],
    [null, IR_87, 'Doe*', IR_87, 'Doe^Jane'],
    [null, IR_87, 'M?ller*', 'ISO_IR 100', NAMES.DE],
    [null, 'ISO_IR 100', 'MÜLLER*', 'ISO_IR 100', NAMES.DE],
    [null, 'ISO_IR 101', 'Müller*', 'ISO_IR 101', NAMES.DE],
    [null, 'ISO_IR 192', utf8('Müller*'), 'ISO_IR 192', utf8(NAMES.DE)],
    [null, 'ISO_IR 100', 'Yamada*', 'ISO_IR 192', utf8(NAMES.JP)],
    [null, undefined, 'Müller*', 'ISO_IR 100', NAMES.DE],
    [null, undefined, 'Doe*', undefined, 'Doe^Jane'],
    [null, '', 'Doe*', '', 'Doe^Jane'],
    [IR_87, undefined, `${YAMADA}*`, IR_87, JAPANESE],
    [IR_87, IR_87, 'M?ller*', IR_87, 'Muller^Jorg'],
    ['ISO_IR 100', 'ISO_IR 192', utf8('山田*'), 'ISO_IR 100', 'Yamada^Tarou'],
    ['ISO_IR 100', undefined, 'Doe*', 'ISO_IR 100', 'Doe^Jane'],
    ['ISO_IR 6', undefined, 'M?ller*', undefined, 'Muller^Jorg'],
  ])('pinned to %j and declaring %j, %j is answered in %j', async (characterSet, declared, key, set, name) => {
    const { id } = await register(server, 'SPEAKER', { characterSet });
    const peer = await station(UID.implicit, 'SPEAKER').finally(() => server.api(`/devices/${id}`, 'DELETE'));
    const declaration = (terms?: string) => (terms === undefined ? '' : element('00080005', '', terms));
    const level = element('00080052', '', 'STUDY');
    const replies = await peer.request(FIND, join(declaration(declared), level, element('00100010', '', key)));
    const expected = join(declaration(set), level, element('00080054', '', 'PHOTOPEAK'), element('00100010', '', name));
    expect(replies.map(({ status }) => status)).toEqual([0xff00, 0]);
    expect(replies[0]!.data!.toString('latin1', 0, expected.length)).toBe(expected.toString('latin1'));
  });
});

it('turns away a stranger, and a device that may not query', async () => {
  await register(server, 'CAMERA', { allow: ['store', 'retrieve'] });
  for (const title of ['STRANGER', 'CAMERA'])
    expect((await call(server.dicomPort, proposal(title))).rejection).toEqual({ result: 1, source: 1, reason: 3 });
});

it('audits the search, and logs no name even when it refuses one', async () => {
  const keys = identifier('STUDY', { PatientName: 'Doe^Jane', StudyDate: 'Doe' });
  expect(await (await station()).request(FIND, keys)).toMatchObject([{ status: 0xa900 }]);
  expect((await server.api('/audit?action=searched')).items).toContainEqual(
    expect.objectContaining({ actor: 'STATION', address: '127.0.0.1', detail: 'By C-FIND' }),
  );
  expect(server.logged.join()).toContain('StudyDate');
  expect(server.logged.join()).not.toMatch(/Doe|Yamada|ller\^|Phantom/);
});
