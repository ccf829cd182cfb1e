/** Passes 1 GB objects in and out of a server, checks their bytes, and prints its peak memory. Needs Linux and DCMTK. */
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { EXPLICIT_BIG, EXPLICIT_LITTLE, IMPLICIT_LITTLE } from '../../server/dicom/tables/transfer-syntaxes.js';
import { TRANSFER_SYNTAXES, type TransferSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { parseMediaType } from '../../server/dicom/web/media-type.js';
import { readParts } from '../../server/dicom/web/multipart.js';
import { messageOf } from '../../server/errors.js';
import { MB } from '../../server/limits.js';
import { distDir } from '../../server/paths.js';
import { FRAME_COUNT, PIXEL_BYTES, frame, largeObject, type LargeObject } from './large-object.js';

const LIMIT_MB = 300;
const MAIN = join(distDir, 'server/cli/main.js');
const RLE = TRANSFER_SYNTAXES.find(({ codec }) => codec === 'rle') as TransferSyntax;

type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

const run = promisify(execFile);
const folder = mkdtempSync(join(tmpdir(), 'photopeak-bench-'));
const data = ['--data', join(folder, 'data')];
const server = spawn(
  process.execPath,
  [MAIN, 'serve', ...data, '--http-port', '0', '--dicom-port', '0', '--hl7-port', '0'],
  {
    stdio: ['ignore', 'pipe', 'inherit'],
  },
);
const exited = once(server, 'exit');
// Without its server the step under way fails, and the gigabytes are then removed as after any failure.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => server.kill('SIGKILL'));
let archive: { root: string; dicomPort: string; token: string };

try {
  const greeting = await greetingOf(server);
  const { stdout } = await run(process.execPath, [
    MAIN,
    'token',
    'create',
    '--name',
    'bench',
    '--role',
    'admin',
    ...data,
  ]);
  const [, root = '', dicomPort = ''] = /DICOMweb +(\S+)\n.*port (\d+)/.exec(greeting) ?? [];
  archive = { root, dicomPort, token: stdout.trim() };
  await measure();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  server.kill();
  await exited;
  rmSync(folder, { recursive: true, force: true });
}

async function measure(): Promise<void> {
  const [plain, compressed] = [largeObject(), largeObject()];
  const steps: [string, () => Promise<void>][] = [
    ['C-STORE from storescu', () => storeByDimse(plain)],
    ['WADO-RS as stored', () => retrieveObject(plain, EXPLICIT_LITTLE)],
    ['WADO-RS to Implicit VR', () => retrieveObject(plain, IMPLICIT_LITTLE)],
    ['WADO-RS to Big Endian', () => retrieveObject(plain, EXPLICIT_BIG)],
    ['WADO-RS of one frame', () => retrieveLastFrame(plain)],
    ['STOW-RS in RLE', () => storeByWeb(compressed, RLE)],
    ['WADO-RS as stored', () => retrieveObject(compressed, RLE)],
    ['WADO-RS decoded', () => retrieveObject(compressed, EXPLICIT_LITTLE)],
    ['WADO-RS of one frame, decoded', () => retrieveLastFrame(compressed)],
  ];
  const idleMb = memoryMb(server.pid, 'VmRSS');
  console.log(`${'Peak so far, in MB'.padEnd(32)}server  decoders`);
  for (const [name, step] of steps) {
    await step();
    const [own, decoders] = peaksMb();
    console.log(`${name.padEnd(32)}${String(own).padStart(6)}${String(decoders).padStart(10)}`);
  }
  const [peakMb] = peaksMb();
  console.log(`\nThe server peaked at ${peakMb} MB, from ${idleMb} MB idle, with objects of ${PIXEL_BYTES / MB} MB.`);
  if (peakMb >= LIMIT_MB) throw new Error(`That is not under ${LIMIT_MB} MB.`);
}

async function storeByDimse(object: LargeObject): Promise<void> {
  const path = join(folder, 'large.dcm');
  await writeFile(path, object.file(EXPLICIT_LITTLE));
  await run('storescu', ['-aec', 'PHOTOPEAK', '127.0.0.1', archive.dicomPort, path]);
  rmSync(path);
}

async function storeByWeb(object: LargeObject, syntax: TransferSyntax): Promise<void> {
  function* body(): Generator<Buffer> {
    yield Buffer.from('--the-one-part\r\nContent-Type: application/dicom\r\n\r\n');
    yield* object.file(syntax);
    yield Buffer.from('\r\n--the-one-part--\r\n');
  }
  const type = 'multipart/related; type="application/dicom"; boundary=the-one-part';
  await text(await call('/studies', { 'Content-Type': type }, body()));
}

async function retrieveObject(object: LargeObject, syntax: TransferSyntax): Promise<void> {
  const file = onlyPart(object.path, `type="application/dicom"; transfer-syntax=${syntax.uid}`);
  await expectSame(withoutFileHead(file), object.dataset(syntax));
}

async function retrieveLastFrame(object: LargeObject): Promise<void> {
  const part = onlyPart(`${object.path}/frames/${FRAME_COUNT}`, 'type="application/octet-stream"');
  await expectSame(part, [frame(FRAME_COUNT)]);
}

async function* onlyPart(path: string, parameters: string): AsyncGenerator<Buffer> {
  const response = await call(path, { Accept: `multipart/related; ${parameters}` });
  const boundary = parseMediaType(response.headers['content-type'] ?? '').parameters.get('boundary') ?? '';
  for await (const { body } of readParts(response, boundary)) yield* body;
}

/** The first chunk holds the whole head, whose length is at byte 140 (PS3.10 7.1). */
async function* withoutFileHead(file: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let start: number | undefined;
  for await (const chunk of file) {
    yield chunk.subarray(start ?? 144 + chunk.readUInt32LE(140));
    start = 0;
  }
}

async function call(path: string, headers: Record<string, string>, body?: Chunks): Promise<IncomingMessage> {
  const outgoing = request(archive.root + path, {
    method: body ? 'POST' : 'GET',
    headers: { ...headers, Authorization: `Bearer ${archive.token}` },
    agent: false,
  });
  Readable.from(body ?? [], { objectMode: false }).pipe(outgoing);
  const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
  if (response.statusCode !== 200) throw new Error(`${path}: ${response.statusCode} ${await text(response)}`);
  return response;
}

async function expectSame(received: Chunks, expected: Chunks): Promise<void> {
  if ((await digest(received)) !== (await digest(expected))) throw new Error('The bytes came back changed.');
}

async function digest(chunks: Chunks): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

function greetingOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = '';
    child.stdout?.on('data', (chunk) => (output += String(chunk)).includes('storescu') && resolve(output));
    child.once('exit', () => reject(new Error('The server did not start.')));
  });
}

/** Frames are decoded in a process that the server starts when it first needs one. */
function peaksMb(): [server: number, decoders: number] {
  const children = readFileSync(`/proc/${server.pid}/task/${server.pid}/children`, 'utf8').match(/\d+/g) ?? [];
  return [memoryMb(server.pid, 'VmHWM'), children.reduce((sum, pid) => sum + memoryMb(Number(pid), 'VmHWM'), 0)];
}

function memoryMb(pid: number | undefined, field: 'VmRSS' | 'VmHWM'): number {
  const kilobytes = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return Math.round(Number(kilobytes) / 1024);
}
