import { audit, auditOnce } from '../../access/audit.js';
import { correcting, listCorrections } from '../../archive/corrections/journal.js';
import { editPatient, mergePatients } from '../../archive/corrections/patients.js';
import { resolveConflict } from '../../archive/corrections/resolve.js';
import { editStudy, moveStudy } from '../../archive/corrections/studies.js';
import { undoCorrection } from '../../archive/corrections/undo.js';
import { demographicsDataset, getPatient, listPatients, registerPatient } from '../../archive/register.js';
import { IdParams, pageOf } from '../../contract/common.js';
import {
  ConflictChoice,
  Corrected,
  Correction,
  CorrectionQuery,
  Demographics,
  Patient,
  PatientMerge,
  PatientQuery,
  StudyEdit,
  StudyMove,
} from '../../contract/patients.js';
import { route, type Route } from '../route.js';

export const patientRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/patients',
    summary: 'List patients, newest first',
    role: 'viewer',
    query: PatientQuery,
    response: pageOf(Patient),
    async handle({ ctx, caller, query }) {
      await auditOnce(ctx, caller, { action: 'searched', detail: 'In the patient register' });
      return listPatients(ctx.db, query);
    },
  }),
  route({
    method: 'GET',
    path: '/patients/:id',
    summary: 'Describe a patient',
    role: 'viewer',
    params: IdParams,
    response: Patient,
    handle: ({ ctx, params }) => getPatient(ctx.db, params.id),
  }),
  route({
    method: 'POST',
    path: '/patients',
    summary: 'Register a patient',
    role: 'technologist',
    body: Demographics,
    response: Patient,
    handle: ({ ctx, caller, body }) =>
      correcting(ctx, async (db) => {
        await audit(db, caller, { action: 'changed', detail: 'Registered the patient', patientId: body.id });
        return getPatient(db, await registerPatient(db, demographicsDataset(body), 'refuse'));
      }),
  }),
  route({
    method: 'PUT',
    path: '/patients/:id',
    summary: 'Correct a patient, in all their studies and orders',
    role: 'technologist',
    params: IdParams,
    body: Demographics,
    response: Corrected,
    handle: ({ ctx, caller, params, body }) =>
      correcting(ctx, async (db) => ({
        correctionId: await editPatient(db, caller, params.id, demographicsDataset(body)),
      })),
  }),
  route({
    method: 'POST',
    path: '/patients/:id/merge',
    summary: 'Merge a patient into another',
    role: 'technologist',
    params: IdParams,
    body: PatientMerge,
    response: Corrected,
    handle: ({ ctx, caller, params, body }) =>
      correcting(ctx, async (db) => ({ correctionId: await mergePatients(db, caller, params.id, body.intoPatientId) })),
  }),
  route({
    method: 'PATCH',
    path: '/studies/:id',
    summary: 'Correct a study',
    role: 'technologist',
    params: IdParams,
    body: StudyEdit,
    response: Corrected,
    handle: ({ ctx, caller, params, body }) => correcting(ctx, (db) => editStudy(db, caller, params.id, body)),
  }),
  route({
    method: 'POST',
    path: '/studies/:id/move',
    summary: 'Move a study to the right patient or order',
    role: 'technologist',
    params: IdParams,
    body: StudyMove,
    response: Corrected,
    handle: ({ ctx, caller, params, body }) => correcting(ctx, (db) => moveStudy(db, caller, params.id, body)),
  }),
  route({
    method: 'POST',
    path: '/conflicts/:id/resolve',
    summary: 'Say which side of a conflict between patients is right',
    role: 'technologist',
    params: IdParams,
    body: ConflictChoice,
    response: Corrected,
    handle: ({ ctx, caller, params, body }) => correcting(ctx, (db) => resolveConflict(db, caller, params.id, body)),
  }),
  route({
    method: 'GET',
    path: '/corrections',
    summary: 'List corrections, newest first',
    role: 'viewer',
    query: CorrectionQuery,
    response: pageOf(Correction),
    handle: ({ ctx, query }) => listCorrections(ctx.db, query),
  }),
  route({
    method: 'POST',
    path: '/corrections/:id/undo',
    summary: 'Undo a correction',
    role: 'technologist',
    params: IdParams,
    handle: ({ ctx, caller, params }) => correcting(ctx, (db) => undoCorrection(db, caller, params.id)),
  }),
];
