import type { Page } from '../../server/contract/common.js';
import type { ImportOptions, ImportReport } from '../../server/contract/schedule-import.js';
import type {
  MppsRoute,
  MppsRouteInput,
  NewOrder,
  Order,
  OrderChange,
  OrderQuery,
  PerformedStep,
  Procedure,
  ProcedureInput,
  ScheduleEntry,
  Station,
  StepStatusChange,
} from '../../server/contract/schedule.js';
import { query, type Query } from './queries.js';
import { send, sendFile } from './request.js';

/** An order shows its patient and its studies, which change under topics of their own. */
const ORDER_TOPICS = ['schedule', 'studies', 'patients'] as const;

export const scheduleQueries = {
  day: (date: string): Query<ScheduleEntry[]> => query([...ORDER_TOPICS], '/schedule', { date }),
  orders: (params: OrderQuery): Query<Page<Order>> => query([...ORDER_TOPICS], '/orders', params),
  order: (id: number): Query<Order> => query([...ORDER_TOPICS], `/orders/${id}`),
  performedSteps: (date: string): Query<PerformedStep[]> =>
    query(['schedule', 'studies'], '/performed-steps', { date }),
  stations: (): Query<Station[]> => query(['schedule', 'devices'], '/stations'),
  procedures: (): Query<Procedure[]> => query(['schedule'], '/procedures'),
  mppsRoutes: (): Query<MppsRoute[]> => query(['schedule', 'devices'], '/mpps-routes'),
};

export const scheduleCommands = {
  addOrder: (body: NewOrder): Promise<Order> => send('POST', '/orders', body),
  changeOrder: (id: number, body: OrderChange): Promise<Order> => send('PATCH', `/orders/${id}`, body),
  cancelOrder: (id: number): Promise<Order> => send('POST', `/orders/${id}/cancel`),
  setStepStatus: (id: number, body: StepStatusChange): Promise<Order> => send('PUT', `/steps/${id}/status`, body),

  previewImport: (file: Blob, options: ImportOptions): Promise<ImportReport> =>
    sendFile('/schedule-import/preview', options, file),
  importSchedule: (file: Blob, options: ImportOptions): Promise<ImportReport> =>
    sendFile('/schedule-import', options, file),

  addProcedure: (body: ProcedureInput): Promise<Procedure> => send('POST', '/procedures', body),
  changeProcedure: (id: number, body: ProcedureInput): Promise<Procedure> => send('PUT', `/procedures/${id}`, body),
  deleteProcedure: (id: number): Promise<void> => send('DELETE', `/procedures/${id}`),

  addMppsRoute: (body: MppsRouteInput): Promise<MppsRoute> => send('POST', '/mpps-routes', body),
  changeMppsRoute: (id: number, body: MppsRouteInput): Promise<MppsRoute> => send('PUT', `/mpps-routes/${id}`, body),
  deleteMppsRoute: (id: number): Promise<void> => send('DELETE', `/mpps-routes/${id}`),
};
