import { ingest } from '../../archive/ingest/index.js';
import { STATUS } from '../status.js';
import type { Call, Provider } from './provider.js';

export const storeProvider: Provider = { needs: 'store', handlers: { 'C-STORE': store } };

async function store({ ctx, caller, request }: Call): Promise<void> {
  const { sopClass, sopInstance, context, stream } = request;
  await ingest(ctx, { bytes: stream, sender: caller, command: { sopClass, sopInstance, syntax: context.syntax } });
  await request.respond(STATUS.success);
}
