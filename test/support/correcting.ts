import { getString, type Dataset } from '../../server/dicom/dataset.js';
import type { Keyword } from '../../server/dicom/dictionary.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { AS_STORED, getBodies, getJson } from './dicomweb.js';
import { datasetOf } from './encoded.js';
import { uidsOf, type Fields } from './objects.js';
import type { Json, TestServer } from './server.js';

export const ANNA: Fields = {
  PatientID: 'A1',
  PatientName: 'Abel^Anna',
  PatientBirthDate: '19500101',
  PatientSex: 'F',
};
export const BERT: Fields = { PatientID: 'B2', PatientName: 'Bos^Bert', PatientBirthDate: '19800616', PatientSex: 'M' };

export const demographics = (fields: Fields, changed: object = {}) => ({
  id: fields.PatientID,
  name: fields.PatientName,
  birthDate: fields.PatientBirthDate,
  sex: fields.PatientSex,
  ...changed,
});

/** Stores objects, and gives the study of the first as the interface sees it. */
export async function storeStudy(server: TestServer, ...objects: Dataset[]) {
  const [first] = await server.store(...objects.map(writeFile));
  return server.api(`/studies/${first!.studyId}`);
}

export const download = async (server: TestServer, object: Dataset) =>
  (await getBodies(server, uidsOf(object).path, AS_STORED))[0]!;
export const retrieved = async (server: TestServer, object: Dataset) =>
  readDataset(datasetOf(await download(server, object)), EXPLICIT);

/** The distinct things that a search, the metadata and the object itself say of some attributes: one, if they agree. */
export async function saidOf(server: TestServer, object: Dataset, ...keywords: Keyword[]) {
  const { instance, path } = uidsOf(object);
  const sources = [
    ...(await getJson(server, `/dicom-web/instances?SOPInstanceUID=${instance}&includefield=${keywords.join()}`)),
    ...(await getJson(server, `${path}/metadata`)),
    await retrieved(server, object),
  ];
  return [...new Set(sources.map((source) => keywords.map((keyword) => getString(source, keyword)).join('|')))];
}

export const whoseIs = (server: TestServer, object: Dataset) => saidOf(server, object, 'PatientID', 'PatientName');
export const patientsOf = async (server: TestServer) =>
  (await server.api('/patients')).items
    .map(({ patient, studyCount }: Json) => `${patient.id} ${patient.name} ${studyCount}`)
    .sort();
