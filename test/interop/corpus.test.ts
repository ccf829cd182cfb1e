import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { api } from 'dicomweb-client';
import { beforeAll, expect, it } from 'vitest';
import { getString, itemsOf, valueText, type Attribute, type Dataset } from '../../server/dicom/dataset.js';
import { post } from '../support/dicomweb.js';
import { datasetOf } from '../support/encoded.js';
import { PYTHON, describeFiles, type Description } from '../support/judge.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { corpusFiles, corpusPath, needs } from '../support/tools.js';

Object.assign(globalThis, { XMLHttpRequest: createRequire(import.meta.url)('xhr2') });

/** The metadata is in UTF-8 whatever the object was, and also says how the object is stored. */
const OURS_ALONE = ['00080005', '00083002'];

/** Where our metadata is not pydicom's. */
function differences(ours: Dataset, theirs: Dataset, path = ''): string[] {
  const tags = new Set([...Object.keys(ours), ...Object.keys(theirs)].filter((tag) => !OURS_ALONE.includes(tag)));
  return [...tags].flatMap((tag) => {
    const one = ours[tag];
    // pydicom knows the private elements of more vendors than we do.
    const { untyped } = (theirs[tag] ?? {}) as { untyped?: string };
    const other: Attribute | undefined =
      one?.vr === 'UN' && untyped !== undefined ? { vr: 'UN', InlineBinary: untyped } : theirs[tag];
    if (one?.vr === 'SQ' && other?.vr === 'SQ' && itemsOf(one).length === itemsOf(other).length) {
      return itemsOf(one).flatMap((item, index) =>
        differences(item, itemsOf(other)[index]!, `${path}${tag}/${index}/`),
      );
    }
    const [spelt, expected] = [spell(one), spell(other)];
    return spelt === expected || (one?.BulkDataURI && one.vr === other?.vr)
      ? []
      : [`${path}${tag}: ${spelt} is not ${expected}`];
  });
}

function spell(attribute: Attribute | undefined) {
  if (!attribute) return 'absent';
  const values = (attribute.Value ?? []).map((value) => (typeof value === 'number' ? value : valueText(value)));
  return `${attribute.vr} ${attribute.InlineBinary || JSON.stringify(values)}`;
}

function manifestNames() {
  const rows = readFileSync(corpusPath('MANIFEST.tsv'), 'utf8').split('\n').slice(1);
  return rows
    .map((row) => row.split('\t'))
    .map((cells) => ({ path: cells[0]!, names: (cells[12] ?? '').split('; ').map((pair) => pair.split(' / ')[0]) }))
    .filter(({ names }) => names[0]);
}

needs('corpus', PYTHON)('the corpus through dicomweb-client', () => {
  const paths = corpusFiles();
  const manifest = manifestNames();
  const described = new Map<string, Description | null>();
  let server: TestServer;
  let client: InstanceType<typeof api.DICOMwebClient>;

  beforeAll(async () => {
    (await describeFiles(paths)).forEach((description, index) => described.set(paths[index]!, description));
    server = await startTestServer();
    const headers = { Authorization: `Bearer ${await server.token()}` };
    client = new api.DICOMwebClient({ url: `${server.url}/dicom-web`, headers, verbose: false, singlepart: false });
  });

  it('has objects to store and files to refuse', () => {
    const objects = [...described.values()].filter(Boolean).length;
    expect(objects).toBeGreaterThan(500);
    expect(objects).toBeLessThan(paths.length);
  });

  it.each(paths.map((path) => [relative(corpusPath(), path), path]))('%s', async (name, path) => {
    const file = readFileSync(path);
    const expected = described.get(path);
    if (!expected) {
      const response = await post(server, '/api/uploads', 'application/dicom', file);
      expect(response.status).toBe(422);
      expect((await response.json()).error.message).toMatch(/UID .* is missing|DICOMDIR|Not a DICOM|no patient/);
      return;
    }
    const [studyInstanceUID, seriesInstanceUID, sopInstanceUID] = expected.uids;
    const uids = { studyInstanceUID, seriesInstanceUID, sopInstanceUID };
    await client.storeInstances({ datasets: [new Uint8Array(file).buffer] });

    const mediaTypes = [{ mediaType: 'application/dicom', transferSyntaxUID: '*' }];
    const url = `${client.wadoURL}/studies/${studyInstanceUID}/series/${seriesInstanceUID}/instances/${sopInstanceUID}`;
    // In version 0.11, retrieveInstance rejects any list of media types before it reaches this method.
    const returned = Buffer.from((await client['_httpGetMultipartApplicationDicom'](url, mediaTypes))[0]);
    expect(datasetOf(returned).equals(file.subarray(expected.datasetOffset)), 'the same data set').toBe(true);

    const [metadata] = await (client.retrieveInstanceMetadata(uids) as unknown as Promise<[Dataset]>);
    const queryParams = { StudyInstanceUID: studyInstanceUID, SOPInstanceUID: sopInstanceUID };
    const found = await (client.searchForInstances({ queryParams }) as unknown as Promise<Dataset[]>);
    const patientName = getString(expected.json, 'PatientName');
    expect([metadata, ...found].map((object) => getString(object, 'PatientName'))).toEqual([patientName, patientName]);
    expect(getString(found[0]!, 'PatientID')).toBe(getString(expected.json, 'PatientID'));
    const listed = manifest.find((row) => (row.path.endsWith('/') ? name.startsWith(row.path) : name === row.path));
    if (listed) expect(listed.names).toContain(patientName);
    expect(differences(metadata, expected.json)).toEqual([]);
  });
});
