import { z } from 'zod';
import { auditOnce } from '../../access/audit.js';
import { IdParams, pageOf } from '../../contract/common.js';
import {
  NewOrder,
  Order,
  OrderChange,
  OrderQuery,
  ScheduleEntry,
  ScheduleQuery,
  Station,
  StepStatusChange,
} from '../../contract/schedule.js';
import { editOrder, markStep, placeOrder, withdrawOrder } from '../../workflow/orders/desk.js';
import { getOrder, listOrders, listSchedule, listStations } from '../../workflow/orders/schedule.js';
import { route, type Route } from '../route.js';

export const scheduleRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/schedule',
    summary: 'List the steps of a day',
    role: 'viewer',
    query: ScheduleQuery,
    response: z.array(ScheduleEntry),
    async handle({ ctx, caller, query }) {
      await auditOnce(ctx, caller, { action: 'searched', detail: 'The schedule' });
      return listSchedule(ctx.db, query);
    },
  }),
  route({
    method: 'GET',
    path: '/stations',
    summary: 'List the stations that a step can be scheduled on',
    role: 'viewer',
    response: z.array(Station),
    handle: ({ ctx }) => listStations(ctx.db),
  }),
  route({
    method: 'GET',
    path: '/orders',
    summary: 'Search the orders',
    role: 'viewer',
    query: OrderQuery,
    response: pageOf(Order),
    async handle({ ctx, caller, query }) {
      await auditOnce(ctx, caller, { action: 'searched', detail: 'The orders' });
      return listOrders(ctx.db, query);
    },
  }),
  route({
    method: 'POST',
    path: '/orders',
    summary: 'Schedule an exam',
    role: 'technologist',
    body: NewOrder,
    response: Order,
    handle: ({ ctx, caller, body }) => placeOrder(ctx, caller, body),
  }),
  route({
    method: 'GET',
    path: '/orders/:id',
    summary: 'Read an order',
    role: 'viewer',
    params: IdParams,
    response: Order,
    async handle({ ctx, caller, params }) {
      const order = await getOrder(ctx.db, params.id);
      await auditOnce(ctx, caller, {
        action: 'viewed',
        detail: `Order ${order.accession}`,
        patientId: order.patient.id,
        studyUid: order.studyUid,
      });
      return order;
    },
  }),
  route({
    method: 'PATCH',
    path: '/orders/:id',
    summary: 'Change an order',
    role: 'technologist',
    params: IdParams,
    body: OrderChange,
    response: Order,
    handle: ({ ctx, caller, params, body }) => editOrder(ctx, caller, params.id, body),
  }),
  route({
    method: 'POST',
    path: '/orders/:id/cancel',
    summary: 'Cancel the waiting steps of an order',
    role: 'technologist',
    params: IdParams,
    response: Order,
    handle: ({ ctx, caller, params }) => withdrawOrder(ctx, caller, params.id),
  }),
  route({
    method: 'PUT',
    path: '/steps/:id/status',
    summary: 'Complete or cancel a step by hand, or schedule it again',
    role: 'technologist',
    params: IdParams,
    body: StepStatusChange,
    response: Order,
    handle: ({ ctx, caller, params, body }) => markStep(ctx, caller, params.id, body),
  }),
];
