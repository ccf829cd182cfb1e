import express from 'express';
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { pino } from 'pino';
import { beforeEach, expect, test } from 'vitest';
import { Fault, type FaultCode } from '../../server/errors.js';
import { errorHandler } from '../../server/http/errors.js';
import { listen } from '../support/listen.js';

let logged: { level: number; msg: string }[] = [];
const log = pino({ level: 'debug' }, { write: (line) => void logged.push(JSON.parse(line)) });
const errors = () => logged.filter((line) => line.level === log.levels.values.error);
beforeEach(() => void (logged = []));

function* megabytes(failAfter = Infinity): Generator<Buffer> {
  for (let n = 0; n < failAfter; n++) yield Buffer.alloc(1 << 20);
  throw new Fault('unreadable', 'The frame is cut short');
}

const url = await listen(
  express()
    .get('/fault/:code', (req, res) => {
      res.type('application/zip').attachment('study.zip').setHeader('Cache-Control', 'max-age=600');
      throw new Fault(req.params.code as FaultCode, 'The cause', { field: 'Rows' });
    })
    .get('/system/:code', (req) => {
      throw Object.assign(new Error('in /srv/private'), { code: req.params.code });
    })
    .get('/broken', (_req, res) => pipeline(Readable.from(megabytes(2)), res))
    .get('/half', (_req, res) => {
      res.write('the first half');
      throw new Error('No second half');
    })
    .get('/endless', (_req, res) => pipeline(Readable.from(megabytes()), res))
    .post('/json', express.json())
    .post('/upload', async (req) => {
      for await (const chunk of req.iterator({ destroyOnReturn: false }))
        if (chunk[0] === 0) throw new Fault('unreadable', 'Not DICOM');
    })
    .use(errorHandler(log)),
);

test.each([
  ['unreadable', 422],
  ['mismatch', 422],
  ['not-acceptable', 406],
  ['unavailable', 503],
  ['out-of-space', 507],
])('a fault of kind %s is %i, without the headers of the answer that was intended', async (code, status) => {
  const response = await fetch(`${url}/fault/${code}`);
  expect(response.status).toBe(status);
  expect(response.headers.get('content-type')).toContain('application/json');
  expect(response.headers.get('content-disposition')).toBeNull();
  expect(response.headers.get('cache-control')).toBe('no-store');
  expect(await response.json()).toEqual({ error: { code, message: 'The cause', field: 'Rows' } });
});

test('a full disk is 507', async () => {
  expect((await fetch(`${url}/system/ENOSPC`)).status).toBe(507);
});

test('a bug is a 500 that tells only the log, which has no query string', async () => {
  const response = await fetch(`${url}/system/EBUG?PatientName=Curie`);
  expect(response.status).toBe(500);
  expect(await response.text()).not.toContain('private');
  expect(errors()).toMatchObject([{ path: '/system/EBUG', err: { message: 'in /srv/private' } }]);
  expect(JSON.stringify(logged)).not.toContain('Curie');
});

test('a connection that breaks on our side is not blamed on the client', async () => {
  expect((await fetch(`${url}/system/ECONNRESET`)).status).toBe(500);
});

test('a malformed address is 400', async () => {
  expect((await fetch(`${url}/fault/%E0%A4%A`)).status).toBe(400);
});

test('malformed JSON is 400, and is quoted neither in the answer nor in the log', async () => {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${url}/json`, { method: 'POST', headers, body: '{"password": polonium}' });
  expect(response.status).toBe(400);
  expect((await response.text()) + JSON.stringify(logged)).not.toContain('polonium');
});

test.each(['/broken', '/half'])('a failure part-way through %s breaks the connection, and is logged', async (path) => {
  await expect(fetch(url + path).then((response) => response.arrayBuffer())).rejects.toThrow();
  await expect.poll(errors).toHaveLength(1);
});

test('a client that goes away is not an error', async () => {
  await (await fetch(`${url}/endless`)).body?.cancel();
  await expect.poll(() => logged.map((line) => line.msg)).toEqual(['The client went away']);
});

test('an upload that is refused at its first bytes can be sent to its end', async () => {
  const upload = request(`${url}/upload`, { method: 'POST' }).end(Buffer.alloc(64 << 20));
  const [[response]] = await Promise.all([once(upload, 'response'), once(upload, 'finish')]);
  expect(await json(response)).toMatchObject({ error: { message: 'Not DICOM' } });
});
