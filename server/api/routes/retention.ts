import { restoreStudy } from '../../archive/offline.js';
import { applyRetention, storageUse } from '../../archive/retention.js';
import { IdParams } from '../../contract/common.js';
import { JobStarted } from '../../contract/jobs.js';
import { RetentionResult, StorageUse } from '../../contract/network.js';
import { route, type Route } from '../route.js';

export const retentionRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/storage',
    summary: 'Say how much is stored, archived and offline',
    role: 'admin',
    response: StorageUse,
    handle: ({ ctx }) => storageUse(ctx),
  }),
  route({
    method: 'POST',
    path: '/storage/retention',
    summary: 'Apply the retention rules now',
    role: 'admin',
    response: RetentionResult,
    handle: ({ ctx }) => applyRetention(ctx),
  }),
  route({
    method: 'POST',
    path: '/studies/:id/restore',
    summary: 'Fetch back the dropped files of a study',
    role: 'viewer',
    params: IdParams,
    response: JobStarted,
    handle: async ({ ctx, caller, params }) => ({ jobId: await restoreStudy(ctx, caller, params.id) }),
  }),
];
