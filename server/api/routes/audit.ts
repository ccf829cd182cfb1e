import { listAudit } from '../../access/audit.js';
import { AuditEvent, AuditQuery } from '../../contract/access.js';
import { pageOf } from '../../contract/common.js';
import { route, type Route } from '../route.js';

export const auditRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/audit',
    summary: 'Search the audit log, newest first',
    role: 'admin',
    query: AuditQuery,
    response: pageOf(AuditEvent),
    handle: ({ ctx, query }) => listAudit(ctx, query),
  }),
];
