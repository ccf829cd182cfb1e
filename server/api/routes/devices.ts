import { z } from 'zod';
import { listDevices, listUnknownCallers, removeDevice, saveDevice } from '../../access/devices.js';
import { IdParams, pageOf } from '../../contract/common.js';
import { AssociationQuery, AssociationRecord, Device, DeviceInput, UnknownCaller } from '../../contract/devices.js';
import { listAssociations } from '../../dimse/history.js';
import { route, type Route } from '../route.js';

export const deviceRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/devices',
    summary: 'List the registered devices',
    role: 'admin',
    response: z.array(Device),
    handle: ({ ctx }) => listDevices(ctx.db),
  }),
  route({
    method: 'POST',
    path: '/devices',
    summary: 'Register a device',
    role: 'admin',
    body: DeviceInput,
    response: Device,
    handle: ({ ctx, caller, body }) => saveDevice(ctx, caller, body),
  }),
  route({
    method: 'PUT',
    path: '/devices/:id',
    summary: 'Change a device',
    role: 'admin',
    params: IdParams,
    body: DeviceInput,
    response: Device,
    handle: ({ ctx, caller, params, body }) => saveDevice(ctx, caller, body, params.id),
  }),
  route({
    method: 'DELETE',
    path: '/devices/:id',
    summary: 'Remove a device',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => removeDevice(ctx, caller, params.id),
  }),
  route({
    method: 'GET',
    path: '/unknown-callers',
    summary: 'List recent callers that are not registered',
    role: 'admin',
    response: z.array(UnknownCaller),
    handle: ({ ctx }) => listUnknownCallers(ctx),
  }),
  route({
    method: 'GET',
    path: '/associations',
    summary: 'List recent associations',
    role: 'admin',
    query: AssociationQuery,
    response: pageOf(AssociationRecord),
    handle: ({ ctx, query }) => listAssociations(ctx, query),
  }),
];
