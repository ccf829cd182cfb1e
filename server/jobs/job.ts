/** What the handler of a job is given, and how it says that the job is not finished. */
import type { Context } from '../context.js';
import type { JobKind } from '../contract/jobs.js';
import { Fault } from '../errors.js';

export interface Job {
  id: number;
  /** Null once the device has been removed. */
  deviceId: number | null;
  studyId: number | null;
  studyUid: string;
  startedBy: string;
  /** Those that have failed, since it was queued or retried by a person. */
  attempts: number;
  payload: unknown;
  /** Fires when the job is cancelled, and when the server stops. */
  signal: AbortSignal;
  /** Shown on the Jobs page within a moment. */
  progress(news: Progress): void;
}

export interface Progress {
  done?: number;
  total?: number;
  message?: string;
  peer?: string;
}

/**
 * Resolves with the outcome in words. It may be run again after a crash, so it must bear repeating. A Fault with the
 * code `unavailable` or `out-of-space` is retried with back-off; any other error stops the job.
 */
export type JobHandler = (ctx: Context, job: Job) => Promise<string>;

export type JobHandlers = Record<JobKind, JobHandler>;

/** The peer cannot be reached at all, so the other jobs in this lane need not try yet either. */
export class Unreachable extends Fault {
  constructor(message: string) {
    super('unavailable', message);
  }
}

/** A failure that is called temporary but seldom passes. It is retried only a few times. */
export class Doubtful extends Fault {
  constructor(message: string) {
    super('unavailable', message);
  }
}

/** No failure: the job waits for something else, and looks again after this long. */
export class Postponed extends Error {
  constructor(
    message: string,
    readonly delayMs: number,
  ) {
    super(message);
  }
}
