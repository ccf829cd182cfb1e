import { pino, destination, type Logger } from 'pino';

export type { Logger };

export const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'] as const;

/** JSON lines on standard error, which leaves standard output to a command's result. Log UIDs, never patients. */
export function createLog(level: (typeof LOG_LEVELS)[number]): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ fd: 2, sync: true }).on('error', ignoreFullLogDisk),
  );
}

function ignoreFullLogDisk(): void {
  // A log that cannot be written must not stop the archive from answering.
}
