/** Getting objects from another archive, in whichever way it is set to give them. */
import { Refusal, ingest } from '../../archive/ingest/index.js';
import { resourcePath } from '../../archive/paths.js';
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import { dataset, getString, type Dataset } from '../../dicom/dataset.js';
import { COMMON_STORAGE_CLASSES } from '../../dicom/tables/common-classes.js';
import { parseMediaType } from '../../dicom/web/media-type.js';
import { readParts } from '../../dicom/web/multipart.js';
import { SOP_CLASS } from '../../dimse/classes.js';
import type { Request, Response } from '../../dimse/link/messages.js';
import { answerAfter } from '../../dimse/refusal.js';
import { faultOf } from '../../dimse/scu/associate.js';
import { find } from '../../dimse/scu/find.js';
import { countsOf, get, move, storageContexts, type Retrieving } from '../../dimse/scu/retrieve.js';
import { STATUS } from '../../dimse/status.js';
import { Fault } from '../../errors.js';
import { Doubtful } from '../../jobs/job.js';
import { objects } from '../words.js';
import { remoteSeries } from './search.js';
import { bodyOf, faultOfStatus, webRequest } from './web.js';

const MAX_LISTED_IMAGES = 10_000;

export interface Wanted {
  studyUid: string;
  seriesUid?: string;
  /** Of that series. */
  instances?: { sopInstance: string; sopClass: string }[];
}

export interface Pulling {
  signal: AbortSignal;
  /** `total` is 0 while it is not known. */
  onProgress(done: number, total: number): void;
}

/** Resolves with the number of objects that came, and fails unless all of them did. */
export async function pull(ctx: Context, device: Device, wanted: Wanted, pulling: Pulling): Promise<number> {
  if (device.webUrl) return pullByWado(ctx, device, wanted, pulling);
  const retrieving: Retrieving = {
    identifier: identifierOf(wanted),
    signal: pulling.signal,
    onCounts: ({ completed, failed, remaining }) => pulling.onProgress(completed, completed + failed + remaining),
  };
  if (device.fetchBy === 'move') {
    if (!device.allow.includes('store'))
      throw new Fault('forbidden', `${device.aeTitle} has to be allowed "store" to send us what we ask for by C-MOVE`);
    return conclude(device, await move(ctx, device, retrieving), 'C-MOVE');
  }
  const sender = { name: device.aeTitle, address: device.host };
  const onStore = (request: Request): Promise<void> => {
    const { operation, sopClass, sopInstance, context, stream } = request;
    if (operation !== 'C-STORE') return request.respond(STATUS.unrecognisedOperation);
    return answerAfter(request, ctx.log, () =>
      ingest(ctx, {
        bytes: stream,
        sender,
        studyUid: wanted.studyUid,
        command: { sopClass, sopInstance, syntax: context.syntax },
      }),
    );
  };
  return conclude(
    device,
    await get(ctx, device, retrieving, storageContexts(await classesOf(ctx, device, wanted)), onStore),
    'C-GET',
  );
}

function identifierOf({ studyUid, seriesUid, instances }: Wanted): Dataset {
  return dataset({
    QueryRetrieveLevel: instances ? 'IMAGE' : seriesUid ? 'SERIES' : 'STUDY',
    StudyInstanceUID: studyUid,
    SeriesInstanceUID: seriesUid,
    SOPInstanceUID: instances?.map(({ sopInstance }) => sopInstance),
  });
}

function conclude(device: Device, response: Response, operation: 'C-MOVE' | 'C-GET'): number {
  const { completed, failed } = countsOf(response);
  if (failed === 0 && (response.status === STATUS.success || response.status === STATUS.someFailed)) return completed;
  if (completed > 0) throw new Doubtful(`${device.aeTitle} sent ${objects(completed)}, and ${failed} failed`);
  const fault = faultOf(device.aeTitle, response, operation);
  // Nothing at all came, which is most often for want of a way back to us.
  const hint =
    operation === 'C-MOVE' && fault.code === 'unavailable' ? '. Check that it knows our AE title, host and port' : '';
  throw hint ? new Doubtful(fault.message + hint) : fault;
}

/** The archive is asked; where it will not say, the usual classes are offered. */
async function classesOf(ctx: Context, device: Device, { studyUid, seriesUid, instances }: Wanted): Promise<string[]> {
  if (instances) return [...new Set(instances.map(({ sopClass }) => sopClass))];
  const classes = new Set<string>();
  try {
    for (const uid of seriesUid
      ? [seriesUid]
      : (await remoteSeries(ctx, device, studyUid)).items.map((series) => series.uid)) {
      const keys = dataset({
        QueryRetrieveLevel: 'IMAGE',
        StudyInstanceUID: studyUid,
        SeriesInstanceUID: uid,
        SOPInstanceUID: null,
        SOPClassUID: null,
      });
      for (const found of (await find(ctx, device, SOP_CLASS.studyFind, keys, MAX_LISTED_IMAGES)).items)
        classes.add(getString(found, 'SOPClassUID'));
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    classes.add('');
  }
  const unsure = classes.delete('') || classes.size === 0;
  return [...new Set([...classes, ...(unsure ? COMMON_STORAGE_CLASSES : [])])];
}

/** Streamed by our own reader, since dicomweb-client would hold a whole study in memory. */
async function pullByWado(ctx: Context, device: Device, wanted: Wanted, pulling: Pulling): Promise<number> {
  const headers = { Accept: 'multipart/related; type="application/dicom"; transfer-syntax=*' };
  const sender = { name: device.aeTitle, address: device.host };
  const refusals: string[] = [];
  let done = 0;
  for (const one of wanted.instances ?? [{ sopInstance: undefined }]) {
    const response = await webRequest(ctx, device, resourcePath({ ...wanted, ...one }), {
      headers,
      signal: pulling.signal,
    });
    try {
      const boundary = parseMediaType(response.headers['content-type'] ?? '').parameters.get('boundary');
      if (one.sopInstance && [404, 410].includes(response.statusCode ?? 0)) {
        refusals.push(`It no longer has instance ${one.sopInstance}`);
        continue;
      }
      if (response.statusCode !== 200 && response.statusCode !== 206)
        throw faultOfStatus(device, response.statusCode ?? 0);
      if (!boundary)
        throw new Fault('refused', `${device.aeTitle} did not answer with DICOM objects: check its DICOMweb address`);
      if (response.statusCode === 206) refusals.push('It sent only some of the objects');
      for await (const { body } of readParts(bodyOf(response, device), boundary)) {
        await ingest(ctx, { bytes: body, sender, studyUid: wanted.studyUid }).then(
          () => pulling.onProgress(++done, wanted.instances?.length ?? 0),
          (error: unknown) =>
            error instanceof Refusal ? refusals.push(error.message) : Promise.reject(error as Error),
        );
      }
    } finally {
      response.destroy();
    }
  }
  if (refusals.length > 0)
    throw new Fault('refused', `${objects(done)} came from ${device.aeTitle}, but not all: ${refusals[0]}`);
  return done;
}
