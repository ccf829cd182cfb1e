import { z } from 'zod';
import { IdParams } from '../../contract/common.js';
import { Procedure, ProcedureInput } from '../../contract/schedule.js';
import { listProcedures, removeProcedure, saveProcedure } from '../../workflow/orders/catalogue.js';
import { route, type Route } from '../route.js';

export const procedureRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/procedures',
    summary: 'List the procedure catalogue',
    role: 'viewer',
    response: z.array(Procedure),
    handle: ({ ctx }) => listProcedures(ctx.db),
  }),
  route({
    method: 'POST',
    path: '/procedures',
    summary: 'Add a procedure',
    role: 'admin',
    body: ProcedureInput,
    response: Procedure,
    handle: ({ ctx, caller, body }) => saveProcedure(ctx, caller, body),
  }),
  route({
    method: 'PUT',
    path: '/procedures/:id',
    summary: 'Change a procedure',
    role: 'admin',
    params: IdParams,
    body: ProcedureInput,
    response: Procedure,
    handle: ({ ctx, caller, params, body }) => saveProcedure(ctx, caller, body, params.id),
  }),
  route({
    method: 'DELETE',
    path: '/procedures/:id',
    summary: 'Remove a procedure',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => removeProcedure(ctx, caller, params.id),
  }),
];
