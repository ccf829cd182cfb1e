import { Router, type RequestHandler } from 'express';
import type { Context } from '../context.js';
import { Fault } from '../errors.js';
import { requireRole } from '../http/auth.js';
import { retrieveAllBulkData, retrieveBulkData } from './bulk-data.js';
import { retrieveFrames } from './frames.js';
import { retrieveMetadata, retrieveObjects } from './objects.js';
import { retrieveRendered, retrieveThumbnail } from './rendered.js';
import type { Handler } from './resource.js';
import { searchFor } from './search.js';
import { storeObjects } from './store.js';

const STUDY = '/studies/:studyUid';
const SERIES = `${STUDY}/series/:seriesUid`;
const INSTANCE = `${SERIES}/instances/:sopInstance`;
const FRAMES = `${INSTANCE}/frames/:frames`;
const RESOURCES = [STUDY, SERIES, INSTANCE];

/** The frames route is first because a viewer calls it most. */
const READS: [paths: string[], handler: Handler][] = [
  [[FRAMES], retrieveFrames],
  [['/studies'], searchFor('STUDY')],
  [['/series', `${STUDY}/series`], searchFor('SERIES')],
  [['/instances', `${STUDY}/instances`, `${SERIES}/instances`], searchFor('IMAGE')],
  [RESOURCES, retrieveObjects],
  [RESOURCES.map((path) => `${path}/metadata`), retrieveMetadata],
  [RESOURCES.map((path) => `${path}/bulkdata`), retrieveAllBulkData],
  [[`${INSTANCE}/bulk/*path`], retrieveBulkData],
  [[...RESOURCES, FRAMES].map((path) => `${path}/rendered`), retrieveRendered],
  [[...RESOURCES, FRAMES].map((path) => `${path}/thumbnail`), retrieveThumbnail],
];

export function dicomWebRouter(ctx: Context): Router {
  const router = Router().use(requireRole('viewer'), neverCached);
  for (const [paths, handler] of READS) router.get(paths, (req, res) => handler(ctx, req, res));
  router.post(['/studies', STUDY], requireRole('technologist'), (req, res) => storeObjects(ctx, req, res));
  return router.use(() => {
    throw new Fault('not-found', 'DICOMweb has no such resource here');
  });
}

/** Patients' images must not stay on a shared workstation's disk, and a new version must show at once. */
export const neverCached: RequestHandler = (_req, res, next) => {
  res.setHeader('Cache-Control', 'no-store');
  next();
};
