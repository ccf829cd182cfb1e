import { IdParams, pageOf } from '../../contract/common.js';
import { Job, JobDetail, JobQuery } from '../../contract/jobs.js';
import { cancelJob, getJob, listJobs, retryJob } from '../../workflow/jobs.js';
import { route, type Route } from '../route.js';

export const jobRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/jobs',
    summary: 'List jobs, newest first',
    role: 'viewer',
    query: JobQuery,
    response: pageOf(Job),
    handle: ({ ctx, query }) => listJobs(ctx.db, query),
  }),
  route({
    method: 'GET',
    path: '/jobs/:id',
    summary: 'Describe a job and its problems',
    role: 'viewer',
    params: IdParams,
    response: JobDetail,
    handle: ({ ctx, params }) => getJob(ctx.db, params.id),
  }),
  route({
    method: 'POST',
    path: '/jobs/:id/retry',
    summary: 'Try a job again now',
    role: 'technologist',
    params: IdParams,
    handle: ({ ctx, caller, params }) => retryJob(ctx, caller, params.id),
  }),
  route({
    method: 'POST',
    path: '/jobs/:id/cancel',
    summary: 'Cancel a job, or dismiss a failed one',
    role: 'technologist',
    params: IdParams,
    handle: ({ ctx, caller, params }) => cancelJob(ctx, caller, params.id),
  }),
];
