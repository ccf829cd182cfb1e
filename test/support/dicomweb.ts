/** A plain DICOMweb client that shares no code with the server. */
import { expect } from 'vitest';
import type { Dataset } from '../../server/dicom/dataset.js';
import { join } from './encoded.js';
import type { TestServer } from './server.js';

export const DICOM_PARTS = 'multipart/related; type="application/dicom"';
export const OCTET_PARTS = 'multipart/related; type="application/octet-stream"';
export const AS_STORED = `${DICOM_PARTS}; transfer-syntax=*`;

export const bytesOf = async (response: Response) => Buffer.from(await response.arrayBuffer());

export function get(server: TestServer, path: string, accept = '*/*') {
  return server.fetch(path, { headers: { Accept: accept } });
}

export async function partsOf(response: Response) {
  const bytes = await bytesOf(response);
  expect(response.status, response.ok ? '' : bytes.toString()).toBe(200);
  const boundary = /^multipart\/related;.* boundary=(.+)$/.exec(response.headers.get('content-type')!)![1]!;
  const pieces = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`);
  expect([pieces.shift(), pieces.pop()]).toEqual(['', '--']);
  return pieces.map((piece) => {
    const head = piece.slice(0, piece.indexOf('\r\n\r\n'));
    return {
      type: /Content-Type: (.*)/.exec(head)?.[1],
      location: /Content-Location: (.*)/.exec(head)?.[1],
      body: Buffer.from(piece.slice(head.length + 4), 'latin1'),
    };
  });
}

export async function getParts(server: TestServer, path: string, accept?: string) {
  return partsOf(await get(server, path, accept));
}

export async function getBodies(server: TestServer, path: string, accept?: string) {
  return (await getParts(server, path, accept)).map(({ body }) => body);
}

/** The results of a search or a request for metadata. */
export async function getJson(server: TestServer, path: string): Promise<Dataset[]> {
  const response = await get(server, path, 'application/dicom+json');
  if (response.status === 204) return [];
  const text = await response.text();
  expect(response.status, response.ok ? '' : text).toBe(200);
  return JSON.parse(text);
}

export function multipart(files: Buffer[], boundary = 'edge') {
  const opening = `--${boundary}\r\nContent-Type: application/dicom\r\n\r\n`;
  return join(...files.flatMap((file) => [opening, file, '\r\n']), `--${boundary}--\r\n`);
}

export function post(server: TestServer, path: string, type: string, body: Buffer, role?: 'viewer' | 'technologist') {
  return server.fetch(path, { method: 'POST', headers: { 'Content-Type': type }, body: new Uint8Array(body) }, role);
}

export function stow(server: TestServer, files: Buffer[], path = '/dicom-web/studies') {
  return post(server, path, `${DICOM_PARTS}; boundary=edge`, multipart(files));
}
