import type { JobHandlers } from '../jobs/job.js';
import { runCommit } from './commitment/ask.js';
import { runReport } from './commitment/report.js';
import { runFetch, runRestore } from './fetch.js';
import { runForward } from './performed/forward.js';
import { runSend } from './send.js';

export const JOB_HANDLERS: JobHandlers = {
  send: runSend,
  fetch: runFetch,
  restore: runRestore,
  commit: runCommit,
  report: runReport,
  mpps: runForward,
};
