import { IdParams, pageOf } from '../../contract/common.js';
import { Hl7MessageDetail, Hl7MessageQuery, Hl7MessageSummary } from '../../contract/hl7.js';
import { getMessage, listMessages } from '../../workflow/messages/log.js';
import { route, type Route } from '../route.js';

export const hl7Routes: Route[] = [
  route({
    method: 'GET',
    path: '/hl7/messages',
    summary: 'List the HL7 messages received',
    role: 'admin',
    query: Hl7MessageQuery,
    response: pageOf(Hl7MessageSummary),
    handle: ({ ctx, query }) => listMessages(ctx.db, query),
  }),
  route({
    method: 'GET',
    path: '/hl7/messages/:id',
    summary: 'Read an HL7 message and our answer',
    role: 'admin',
    params: IdParams,
    response: Hl7MessageDetail,
    handle: ({ ctx, caller, params }) => getMessage(ctx, caller, params.id),
  }),
];
