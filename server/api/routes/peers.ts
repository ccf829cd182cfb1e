import { z } from 'zod';
import { IdParams, pageOf } from '../../contract/common.js';
import { JobStarted } from '../../contract/jobs.js';
import {
  CommitRequest,
  EchoResult,
  FetchRequest,
  Peer,
  RemoteQuery,
  RemoteSeries,
  RemoteStudy,
  RemoteStudyParams,
  SendRequest,
} from '../../contract/network.js';
import { requestCommit } from '../../workflow/commitment/ask.js';
import { requestFetch } from '../../workflow/fetch.js';
import { listPeers, requirePeer } from '../../workflow/peers.js';
import { remoteSeries, searchRemote, testPeer } from '../../workflow/remote/search.js';
import { requestSend } from '../../workflow/send.js';
import { route, type Route } from '../route.js';

export const peerRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/peers',
    summary: 'List the devices that we can call',
    role: 'technologist',
    response: z.array(Peer),
    handle: ({ ctx }) => listPeers(ctx.db),
  }),
  route({
    method: 'POST',
    path: '/devices/:id/echo',
    summary: 'See whether a device answers',
    role: 'technologist',
    params: IdParams,
    response: EchoResult,
    handle: ({ ctx, params }) => testPeer(ctx, params.id),
  }),
  route({
    method: 'GET',
    path: '/devices/:id/studies',
    summary: 'Search another archive',
    role: 'technologist',
    params: IdParams,
    query: RemoteQuery,
    response: pageOf(RemoteStudy),
    handle: ({ ctx, caller, params, query }) => searchRemote(ctx, caller, params.id, query),
  }),
  route({
    method: 'GET',
    path: '/devices/:id/studies/:studyUid/series',
    summary: 'List the series of a study in another archive',
    role: 'technologist',
    params: RemoteStudyParams,
    response: pageOf(RemoteSeries),
    handle: async ({ ctx, params }) => remoteSeries(ctx, await requirePeer(ctx.db, params.id), params.studyUid),
  }),
  route({
    method: 'POST',
    path: '/devices/:id/fetch',
    summary: 'Fetch a study or a series from another archive',
    role: 'technologist',
    params: IdParams,
    body: FetchRequest,
    response: JobStarted,
    handle: async ({ ctx, caller, params, body }) => ({ jobId: await requestFetch(ctx, caller, params.id, body) }),
  }),
  route({
    method: 'POST',
    path: '/devices/:id/send',
    summary: 'Send a study, a series or an instance to a device',
    role: 'technologist',
    params: IdParams,
    body: SendRequest,
    response: JobStarted,
    handle: async ({ ctx, caller, params, body }) => ({ jobId: await requestSend(ctx, caller, params.id, body) }),
  }),
  route({
    method: 'POST',
    path: '/devices/:id/commit',
    summary: 'Ask a device to commit what it has been sent',
    role: 'technologist',
    params: IdParams,
    body: CommitRequest,
    response: JobStarted,
    handle: async ({ ctx, caller, params, body }) => ({
      jobId: await requestCommit(ctx, caller, params.id, body.part),
    }),
  }),
];
