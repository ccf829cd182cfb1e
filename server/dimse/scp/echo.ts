import { STATUS } from '../status.js';
import type { Provider } from './provider.js';

export const echoProvider: Provider = {
  handlers: { 'C-ECHO': ({ request }) => request.respond(STATUS.success) },
};
