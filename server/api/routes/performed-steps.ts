import { z } from 'zod';
import { auditOnce } from '../../access/audit.js';
import { IdParams } from '../../contract/common.js';
import { Exam, MppsRoute, MppsRouteInput, PerformedStep, PerformedStepQuery } from '../../contract/schedule.js';
import { getExam } from '../../workflow/performed/exam.js';
import { performedOnDay } from '../../workflow/performed/listing.js';
import { listMppsRoutes, removeMppsRoute, saveMppsRoute } from '../../workflow/performed/routes.js';
import { route, type Route } from '../route.js';

export const performedStepRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/studies/:id/exam',
    summary: "Read a study's order and performed steps, and whether all that they list has arrived",
    role: 'viewer',
    params: IdParams,
    response: Exam,
    handle: ({ ctx, params }) => getExam(ctx.db, params.id),
  }),
  route({
    method: 'GET',
    path: '/performed-steps',
    summary: 'List the performed steps of a day',
    role: 'viewer',
    query: PerformedStepQuery,
    response: z.array(PerformedStep),
    async handle({ ctx, caller, query }) {
      await auditOnce(ctx, caller, { action: 'searched', detail: 'The schedule' });
      return performedOnDay(ctx.db, query.date);
    },
  }),
  route({
    method: 'GET',
    path: '/mpps-routes',
    summary: 'List where performed steps are forwarded to',
    role: 'admin',
    response: z.array(MppsRoute),
    handle: ({ ctx }) => listMppsRoutes(ctx.db),
  }),
  route({
    method: 'POST',
    path: '/mpps-routes',
    summary: 'Add an MPPS route',
    role: 'admin',
    body: MppsRouteInput,
    response: MppsRoute,
    handle: ({ ctx, caller, body }) => saveMppsRoute(ctx, caller, body),
  }),
  route({
    method: 'PUT',
    path: '/mpps-routes/:id',
    summary: 'Change an MPPS route',
    role: 'admin',
    params: IdParams,
    body: MppsRouteInput,
    response: MppsRoute,
    handle: ({ ctx, caller, params, body }) => saveMppsRoute(ctx, caller, body, params.id),
  }),
  route({
    method: 'DELETE',
    path: '/mpps-routes/:id',
    summary: 'Remove an MPPS route',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => removeMppsRoute(ctx, caller, params.id),
  }),
];
