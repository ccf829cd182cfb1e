/**
 * Orthanc with its DICOMweb plugin, on free ports and a new folder. It stops when the test file ends.
 *
 *   needs('Orthanc')('title', () => { it('...', async () => {
 *     const orthanc = await startOrthanc();
 *     await orthanc.register(server.dicomPort); // It serves no DICOM caller that it does not know
 *     await orthanc.upload(makeFile(), makeFile());
 *     const device = await server.api('/devices', 'POST', orthanc.device); // Add `webUrl: orthanc.webUrl` for DICOMweb
 *     expect(await orthanc.instanceUids()).toHaveLength(2);
 *   }) });
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { whenFileEnds } from './clean-up.js';
import type { Json } from './server.js';
import { findTool, freePort, tempDir } from './tools.js';

const PLUGIN = '/usr/share/orthanc/plugins/libOrthancDicomWeb.so';

export interface OrthancOptions {
  aeTitle?: string;
  /** The loopback port of each AE title that it knows. */
  modalities?: Record<string, number>;
  /** With `folder`, for starting a stopped Orthanc again. */
  dicomPort?: number;
  folder?: string;
  /** The password of each user. With none, HTTP needs no sign-in. */
  users?: Record<string, string>;
  /** More of Orthanc's own settings. */
  settings?: Record<string, unknown>;
}

export type Orthanc = Awaited<ReturnType<typeof startOrthanc>>;

export async function startOrthanc(options: OrthancOptions = {}) {
  const { aeTitle = 'ORTHANC', folder = tempDir(), modalities = {}, users = {} } = options;
  const [httpPort, dicomPort] = await Promise.all([freePort(), options.dicomPort ?? freePort()]);
  const [user] = Object.entries(users);
  const url = `http://127.0.0.1:${httpPort}`;
  const settings = {
    StorageDirectory: folder,
    IndexDirectory: folder,
    Plugins: [PLUGIN],
    HttpPort: httpPort,
    DicomPort: dicomPort,
    DicomAet: aeTitle,
    // Orthanc has no option to bind to loopback, so it is told to serve nobody who calls from elsewhere.
    RemoteAccessAllowed: false,
    DicomCheckModalityHost: true,
    DicomAlwaysAllowEcho: false,
    DicomAlwaysAllowStore: false,
    DicomModalities: Object.fromEntries(Object.entries(modalities).map(([title, port]) => [title, at(title, port)])),
    AuthenticationEnabled: user !== undefined,
    RegisteredUsers: users,
    DefaultEncoding: 'Utf8',
    SyncStorageArea: false,
    SaveJobs: false,
    HttpThreadsCount: 8,
    DicomAssociationCloseDelay: 0,
    ...options.settings,
  };
  const file = join(folder, 'orthanc.json');
  writeFileSync(file, JSON.stringify(settings));

  const child = spawn(findTool('Orthanc') ?? 'Orthanc', [file], {
    // Without TCP_NODELAY, Orthanc waits 40 ms for each message.
    env: { ...process.env, TCP_NODELAY: '1' },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const output = { log: '' };
  const exited = once(child, 'close');
  const stop = async () => void (child.kill('SIGKILL'), await exited);
  whenFileEnds(stop);
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (text) => (output.log += text).includes('Orthanc has started') && resolve());
    exited.then(() => reject(new Error(`Orthanc did not start: ${output.log}`)), reject);
  });

  /** Calls its REST API, and fails unless that succeeds. */
  async function request(path: string, method = 'GET', body?: unknown) {
    const response = await fetch(url + path, {
      method,
      headers: user ? { Authorization: `Basic ${btoa(user.join(':'))}` } : {},
      body: body instanceof Uint8Array ? new Uint8Array(body) : JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`Orthanc ${method} ${path}: ${response.status} ${await response.text()}`);
    return response;
  }

  async function api<T = Json>(path: string, method = 'GET', body?: unknown): Promise<T> {
    return JSON.parse((await (await request(path, method, body)).text()) || 'null') as T;
  }

  return {
    url,
    webUrl: `${url}/dicom-web`,
    dicomPort,
    aeTitle,
    folder,
    /** What Photopeak needs in order to register it. */
    device: { aeTitle, host: '127.0.0.1', port: dicomPort },
    output,
    stop,
    fetch: request,
    api,
    /** Makes a DICOM listener on loopback known to it, as the modality of that name. */
    register: (port: number, title = 'PHOTOPEAK') => api(`/modalities/${title}`, 'PUT', at(title, port)),
    /** Takes Part 10 files, and gives Orthanc's IDs for each. */
    async upload(...files: Uint8Array[]) {
      const stored: { ID: string; ParentSeries: string; ParentStudy: string }[] = [];
      for (const one of files) stored.push(await api('/instances', 'POST', one));
      return stored;
    },
    /** Sorted, of one study or of all. */
    async instanceUids(studyUid = '') {
      const query = { Level: 'Instance', Expand: true, Query: { StudyInstanceUID: studyUid } };
      const found = await api<{ MainDicomTags: { SOPInstanceUID: string } }[]>('/tools/find', 'POST', query);
      return found.map(({ MainDicomTags }) => MainDicomTags.SOPInstanceUID).sort();
    },
  };
}

function at(title: string, port: number) {
  return { AET: title, Host: '127.0.0.1', Port: port };
}
