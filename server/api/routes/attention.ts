import { dismissConflict, listConflicts } from '../../archive/conflicts.js';
import { deleteSetAside, exportSetAside, listSetAside } from '../../archive/set-aside.js';
import { Conflict, SetAsideObject } from '../../contract/archive.js';
import { IdParams, PageQuery, pageOf } from '../../contract/common.js';
import { attachment, sendStream } from '../../http/stream.js';
import { route, type Route } from '../route.js';

export const attentionRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/conflicts',
    summary: 'List unresolved conflicts',
    role: 'technologist',
    query: PageQuery,
    response: pageOf(Conflict),
    handle: ({ ctx, query }) => listConflicts(ctx, query),
  }),
  route({
    method: 'POST',
    path: '/conflicts/:id/dismiss',
    summary: 'Keep both sides of a conflict as they are',
    role: 'technologist',
    params: IdParams,
    handle: ({ ctx, caller, params }) => dismissConflict(ctx, caller, params.id),
  }),
  route({
    method: 'GET',
    path: '/set-aside',
    summary: 'List the objects that could not be stored',
    role: 'admin',
    query: PageQuery,
    response: pageOf(SetAsideObject),
    handle: ({ ctx, query }) => listSetAside(ctx, query),
  }),
  route({
    method: 'GET',
    path: '/set-aside/:id/file',
    summary: 'Download a set-aside object',
    role: 'admin',
    params: IdParams,
    produces: 'application/octet-stream',
    handle: ({ ctx, caller, params, res }) =>
      sendStream(
        res,
        attachment('application/octet-stream', `set-aside-${params.id}.dcm`),
        exportSetAside(ctx, caller, params.id),
      ),
  }),
  route({
    method: 'DELETE',
    path: '/set-aside/:id',
    summary: 'Delete a set-aside object',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => deleteSetAside(ctx, caller, params.id),
  }),
];
