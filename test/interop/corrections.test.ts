import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { getString } from '../../server/dicom/dataset.js';
import { GE_PRIVATE } from '../../server/dicom/tables/transfer-syntaxes.js';
import { fileIn } from '../support/archive.js';
import { ANNA, demographics, download } from '../support/correcting.js';
import { bytesOf } from '../support/dicomweb.js';
import { PYTHON, describeFiles, valuesOfFiles } from '../support/judge.js';
import { makeObject } from '../support/objects.js';
import { startTestServer } from '../support/server.js';
import { corpusPath, needs, run, tempDir } from '../support/tools.js';

const SAMPLES = [
  'pet/single/ge_discovery690.dcm',
  'formats/MR_small_implicit.dcm',
  'formats/OBXXXX1A_expb.dcm',
  'formats/image_dfl.dcm',
  'formats/CT0012.fragmented_no_bot_jpeg_ls.80.dcm',
  'formats/SC_rgb_rle_2frame.dcm',
  'charsets/chrFrenMulti.dcm',
  'charsets/chrH31.dcm',
];
/** The identity, the age, the character set, Original Attributes Sequence and group lengths. */
const MAY_CHANGE = /^(001000(10|20|21|30|40)|00101010|00080005|04000561|....0000)/i;

needs(
  'corpus',
  PYTHON,
  'dcmdump',
)('a corrected object, as pydicom and DCMTK read it', () => {
  it.each(['Plain^Name', 'Ωμέγα^Łukasz'])('has the name %s, its own syntax, and every other value', async (name) => {
    const server = await startTestServer();
    const folder = tempDir();
    const originals = SAMPLES.map((sample) => corpusPath(sample));
    const copies = originals.map((_, index) => join(folder, `${index}.dcm`));
    for (const [index, path] of originals.entries()) {
      const [stored] = await server.store(readFileSync(path));
      const { patientId } = await server.api(`/studies/${stored!.studyId}`);
      await server.api(`/patients/${patientId}`, 'PUT', { id: `NEW-${index}`, name });
      writeFileSync(copies[index]!, await bytesOf(await server.fetch(`/api/instances/${stored!.instanceId}/file`)));
    }
    expect(await run('dcmdump', ['-q', ...copies])).toMatchObject({ code: 0, stderr: '' });

    const described = await describeFiles([...originals, ...copies]);
    const values = await valuesOfFiles([...originals, ...copies]);
    for (const [index, sample] of SAMPLES.entries()) {
      const [before, after] = [described[index]!, described[index + SAMPLES.length]!];
      expect([getString(after.json, 'PatientName'), getString(after.json, 'PatientID'), after.syntax], sample).toEqual([
        name,
        `NEW-${index}`,
        before.syntax,
      ]);
      const rest = (source: object) => Object.entries(source).filter(([path]) => !MAY_CHANGE.test(path));
      expect(rest(after.json), sample).toEqual(rest(before.json));
      // Text keeps its bytes too, unless all of it has had to become UTF-8.
      if (name === 'Plain^Name' || sample.startsWith('formats')) {
        expect(rest(values[index + SAMPLES.length]!.values), sample).toEqual(rest(values[index]!.values));
      }
    }
  });
});

it("a corrected object in GE's syntax keeps its big-endian pixels", async () => {
  const server = await startTestServer();
  const object = makeObject(ANNA);
  const file = fileIn(GE_PRIVATE.uid, object);
  const [stored] = await server.store(file);
  const { patientId } = await server.api(`/studies/${stored!.studyId}`);
  await server.api(`/patients/${patientId}`, 'PUT', demographics(ANNA, { name: 'Adler^Anna' }));
  const corrected = await download(server, object);
  expect([corrected.includes('Adler^Anna'), corrected.includes(GE_PRIVATE.uid)]).toEqual([true, true]);
  expect(corrected.subarray(-128)).toEqual(file.subarray(-128));
});
