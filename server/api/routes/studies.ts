import { z } from 'zod';
import { auditOnce } from '../../access/audit.js';
import { listInstances } from '../../archive/browse/series.js';
import { getStudy, listStudies } from '../../archive/browse/studies.js';
import { listTags } from '../../archive/browse/tags.js';
import { onlineInstances } from '../../archive/offline.js';
import { removeObjects } from '../../archive/remove.js';
import { auditReading } from '../../archive/trail.js';
import { InstanceSummary, StudyDetail, StudyQuery, StudySummary, TagRow } from '../../contract/archive.js';
import { IdParams, PageQuery, pageOf } from '../../contract/common.js';
import type { Part } from '../../contract/network.js';
import { route, type Route } from '../route.js';

export const studyRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/studies',
    summary: 'List studies, newest first',
    role: 'viewer',
    query: StudyQuery,
    response: pageOf(StudySummary),
    async handle({ ctx, caller, query }) {
      await auditOnce(ctx, caller, { action: 'searched', detail: 'In the study list' });
      return listStudies(ctx.db, query);
    },
  }),
  route({
    method: 'GET',
    path: '/studies/:id',
    summary: 'Describe a study and its series',
    role: 'viewer',
    params: IdParams,
    response: StudyDetail,
    async handle({ ctx, caller, params }) {
      const study = await getStudy(ctx, params.id);
      await auditReading(ctx, caller, 'viewed', [{ patientId: study.patient.id, studyUid: study.uid }]);
      return study;
    },
  }),
  route({
    method: 'GET',
    path: '/series/:id/instances',
    summary: 'List the instances of a series',
    role: 'viewer',
    params: IdParams,
    query: PageQuery,
    response: pageOf(InstanceSummary),
    handle: ({ ctx, params, query }) => listInstances(ctx.db, params.id, query),
  }),
  route({
    method: 'GET',
    path: '/instances/:id/tags',
    summary: 'List every attribute of a stored file',
    role: 'viewer',
    params: IdParams,
    response: z.array(TagRow),
    async handle({ ctx, caller, params }) {
      const [instance] = await onlineInstances(ctx, caller, { instanceId: params.id });
      await auditReading(ctx, caller, 'viewed', [instance]);
      return listTags(ctx, instance);
    },
  }),
  deletion('/studies/:id', 'a study', (studyId) => ({ studyId })),
  deletion('/series/:id', 'a series', (seriesId) => ({ seriesId })),
  deletion('/instances/:id', 'an instance', (instanceId) => ({ instanceId })),
];

function deletion(path: string, what: string, partOf: (id: number) => Part): Route {
  return route({
    method: 'DELETE',
    path,
    summary: `Delete ${what} for good`,
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => removeObjects(ctx, caller, partOf(params.id)),
  });
}
