import { exportAsStored, exportFile } from '../../archive/export.js';
import { ingest } from '../../archive/ingest/index.js';
import type { Selection } from '../../archive/instances.js';
import { onlineInstances } from '../../archive/offline.js';
import { auditReading } from '../../archive/trail.js';
import { findVersion } from '../../archive/versions.js';
import { UploadQuery, UploadResult } from '../../contract/archive.js';
import { IdParams } from '../../contract/common.js';
import { attachment, sendStream } from '../../http/stream.js';
import { zipInstances } from '../../media/zip.js';
import { route, type Route } from '../route.js';

const DICOM = 'application/dicom';
const ZIP = 'application/zip';

export const fileRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/uploads',
    summary: 'Store one file',
    role: 'technologist',
    query: UploadQuery,
    consumes: DICOM,
    response: UploadResult,
    async handle({ ctx, caller, query, req }) {
      const { outcome, studyId, conflicted } = await ingest(ctx, {
        bytes: req,
        sender: caller,
        mayBeForeign: true,
        fileName: query.name,
      });
      return { outcome, studyId, conflicted };
    },
  }),
  zipRoute('/studies/:id/zip', 'study', (studyId) => ({ studyId })),
  zipRoute('/series/:id/zip', 'series', (seriesId) => ({ seriesId })),
  route({
    method: 'GET',
    path: '/instances/:id/file',
    summary: 'Download an instance',
    role: 'viewer',
    params: IdParams,
    produces: DICOM,
    async handle({ ctx, caller, params, res }) {
      const [instance] = await onlineInstances(ctx, caller, { instanceId: params.id });
      await auditReading(ctx, caller, 'exported', [instance], `Downloaded instance ${instance.sopInstance}`);
      await sendStream(res, attachment(DICOM, `${instance.sopInstance}.dcm`), exportFile(ctx, instance));
    },
  }),
  route({
    method: 'GET',
    path: '/versions/:id/file',
    summary: 'Download an older version of an instance',
    role: 'viewer',
    params: IdParams,
    produces: DICOM,
    async handle({ ctx, caller, params, res }) {
      const version = await findVersion(ctx.db, params.id);
      await auditReading(
        ctx,
        caller,
        'exported',
        [version],
        `Downloaded an older version of instance ${version.sopInstance}`,
      );
      await sendStream(
        res,
        attachment(DICOM, `${version.sopInstance}-version-${params.id}.dcm`),
        exportAsStored(ctx, version),
      );
    },
  }),
];

function zipRoute(path: string, what: string, select: (id: number) => Selection): Route {
  return route({
    method: 'GET',
    path,
    summary: `Download a ${what} as a ZIP archive`,
    role: 'viewer',
    params: IdParams,
    produces: ZIP,
    async handle({ ctx, caller, params, res }) {
      const instances = await onlineInstances(ctx, caller, select(params.id));
      const detail = what === 'study' ? 'Downloaded the study' : `Downloaded series ${instances[0].seriesUid}`;
      await auditReading(ctx, caller, 'exported', instances, detail);
      const name = `${instances[0].patientId.slice(0, 64) || 'no-id'}-${what}-${params.id}.zip`;
      await sendStream(res, attachment(ZIP, name), zipInstances(ctx, instances));
    },
  });
}
