import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { dataset } from '../../server/dicom/dataset.js';
import { multipart } from '../support/dicomweb.js';
import { listen } from '../support/listen.js';
import { makeFile } from '../support/objects.js';
import { startTestServer } from '../support/server.js';
import { addDevice, finished, heldUids, outcome, sendStudy, startJob, storeStudy } from './network.js';

type Answer = (res: ServerResponse, req: IncomingMessage) => unknown;
const SECRET = 'open-sesame-42';
const server = await startTestServer();

/** A web server with an answer of its own under each root. It notes the credentials that it is shown. */
async function scriptedSite() {
  const [answers, shown] = [[] as Answer[], [] as (string | undefined)[]];
  const url = await listen((req, res) => {
    shown.push(req.headers.authorization);
    void answers[Number(req.url!.split('/')[1])]!(res, req);
  });
  return { shown, root: (answer: Answer) => `${url}/${answers.push(answer) - 1}` };
}
const [site, elsewhere] = [await scriptedSite(), await scriptedSite()];

const reply =
  (status: number, body: unknown = '', headers = {}): Answer =>
  (res, req) =>
    buffer(req).then(() => res.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body)));
const stored = dataset({ ReferencedSOPSequence: [dataset({ ReferencedSOPInstanceUID: '1.2' })] });
const failed = (FailureReason: number) => dataset({ FailedSOPSequence: [dataset({ FailureReason })] });
const echo = (device: { id: number }) => server.api(`/devices/${device.id}/echo`, 'POST');

describe.concurrent('a DICOMweb archive that gives trouble', () => {
  it.for<[string, Answer, string, string]>([
    ['out of space', reply(409, failed(0xa700)), 'waiting', 'A700'],
    ['a mismatch', reply(409, failed(0xa900)), 'failed', 'A900'],
    ['a failure under 200', reply(200, failed(0xa900)), 'failed', 'A900'],
    ['a web page', reply(200, '<html>Sign in</html>'), 'failed', 'no word that it was stored'],
    [
      'JSON of another shape',
      reply(200, { '00081199': { Value: [null] }, '00081198': 7 }),
      'failed',
      'no word that it was stored',
    ],
    ['word of another object', reply(200, stored), 'failed', 'no word that it was stored'],
    ['503', reply(503), 'waiting', 'HTTP 503'],
    ['401 before the body', (res) => res.writeHead(401).end(), 'failed', 'check its user and secret'],
    ['a cut', (res) => res.destroy(), 'waiting', 'Cannot reach'],
  ])('answers STOW with %s', async ([, answer, state, words], { expect }) => {
    const device = await addDevice(server, { webUrl: site.root(answer) });
    const job = await outcome(server, sendStudy(server, device, await storeStudy(server)));
    expect(job).toMatchObject({ state, done: 0, message: expect.stringContaining(words) });
  });

  const headers = { 'Content-Type': 'multipart/related; type="application/dicom"; boundary=edge' };
  const of = (study: string) => multipart([makeFile({ StudyInstanceUID: study })]);
  it.for<[string, string, Answer, string, string]>([
    ['another study', '2.25.1', (res) => res.writeHead(200, headers).end(of('2.25.99')), 'failed', 'another study'],
    [
      'half an object',
      '2.25.2',
      (res) => res.writeHead(200, headers).write(of('2.25.2').subarray(0, 500), () => res.destroy()),
      'waiting',
      'broke off',
    ],
    ['a web page', '2.25.3', reply(200, '<html>'), 'failed', 'did not answer with DICOM objects'],
    ['404', '2.25.4', reply(404), 'failed', 'HTTP 404'],
  ])('answers WADO with %s', async ([, studyUid, answer, state, words], { expect }) => {
    const device = await addDevice(server, { webUrl: site.root(answer) });
    const job = await outcome(server, startJob(server, device, 'fetch', { studyUid }));
    expect(job).toMatchObject({ state, message: expect.stringContaining(words) });
    for (const uid of [studyUid, '2.25.99']) expect(await heldUids(server, uid)).toEqual([]);
  });

  it.for<[string, Answer, object]>([
    ['no content', reply(204), { ok: true }],
    ['a web page', reply(200, '<html>'), { ok: false, message: expect.stringContaining('DICOM JSON') }],
    ['an object', reply(200, { a: 1 }), { ok: false, message: expect.stringContaining('DICOM JSON') }],
    ['500', reply(500), { ok: false, message: expect.stringContaining('HTTP 500') }],
  ])('answers QIDO with %s', async ([, answer, result], { expect }) => {
    expect(await echo(await addDevice(server, { webUrl: site.root(answer) }))).toMatchObject(result);
  });

  it('answers QIDO with malformed attributes', async ({ expect }) => {
    const odd = {
      '0020000D': { vr: 'UI', Value: ['1.2'] },
      '00100010': { vr: 'PN', Value: [null] },
      '00080061': { vr: 'CS', Value: 'NM' },
      '00080020': null,
    };
    const device = await addDevice(server, { webUrl: site.root(reply(200, [odd])) });
    expect((await server.api(`/devices/${device.id}/studies`)).items).toMatchObject([{ uid: '1.2', date: '' }]);
  });
});

describe('a web secret', () => {
  it('is used, and kept through a change, but never returned, audited or logged', async () => {
    const device = await addDevice(server, { webUrl: site.root(reply(401)), webSecret: SECRET });
    const changed = await server.api(`/devices/${device.id}`, 'PUT', { ...device, webUrl: site.root(reply(403)) });
    const said = [
      device,
      changed,
      await echo(device),
      await finished(server, sendStudy(server, device, await storeStudy(server))),
    ];
    expect(site.shown).toContain(`Bearer ${SECRET}`);
    for (const path of ['/devices', '/peers', '/audit?limit=500', '/jobs', '/associations'])
      said.push(await server.api(path));
    expect(changed.hasWebSecret).toBe(true);
    expect(JSON.stringify([said, server.logged])).not.toContain(SECRET);
  });

  it('follows neither a redirect nor a change of address', async () => {
    const target = elsewhere.root(reply(204));
    const device = await addDevice(server, {
      webUrl: site.root(reply(307, '', { Location: target })),
      webSecret: SECRET,
    });
    expect((await echo(device)).message).toContain('has moved');
    expect((await server.api(`/devices/${device.id}`, 'PUT', { ...device, webUrl: target })).hasWebSecret).toBe(false);
    await echo(device);
    expect(elsewhere.shown).toEqual([undefined]);
  });

  it('for a new server does not go to the old one, in a job that is under way', async () => {
    const moved = { webUrl: elsewhere.root(reply(200, stored)), webSecret: 'for-the-new-one' };
    const webUrl = site.root(async (res, req) => {
      await server.api(`/devices/${device.id}`, 'PUT', { ...device, ...moved });
      reply(200, stored)(res, req);
    });
    const device = await addDevice(server, { webUrl, webSecret: SECRET });
    await finished(server, sendStudy(server, device, await storeStudy(server, 3)));
    expect(site.shown).not.toContain('Bearer for-the-new-one');
  });
});
