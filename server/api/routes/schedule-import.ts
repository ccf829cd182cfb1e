import type { Request } from 'express';
import { ImportOptions, ImportReport, MAX_IMPORT_BYTES } from '../../contract/schedule-import.js';
import { Fault } from '../../errors.js';
import { MB } from '../../limits.js';
import { importSchedule, previewSchedule } from '../../workflow/schedule-import/index.js';
import { route, type Route } from '../route.js';

const SHARED = {
  method: 'POST',
  role: 'technologist',
  query: ImportOptions,
  consumes: 'text/csv',
  response: ImportReport,
} as const;

export const scheduleImportRoutes: Route[] = [
  route({
    ...SHARED,
    path: '/schedule-import/preview',
    summary: 'Say what importing a schedule from CSV would do',
    handle: async ({ ctx, caller, query, req }) => previewSchedule(ctx, caller, await readFile(req), query),
  }),
  route({
    ...SHARED,
    path: '/schedule-import',
    summary: 'Import a schedule from CSV',
    handle: async ({ ctx, caller, query, req }) => importSchedule(ctx, caller, await readFile(req), query),
  }),
];

async function readFile(req: Request): Promise<Buffer> {
  if (req.is('multipart')) throw new Fault('unsupported', 'Send the file itself as the body, not a form');
  const chunks: Buffer[] = [];
  let size = 0;
  // The connection has to outlive a refusal, or the browser shows no reason.
  for await (const chunk of req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_IMPORT_BYTES) break;
    chunks.push(chunk);
  }
  if (size <= MAX_IMPORT_BYTES) return Buffer.concat(chunks);
  req.resume();
  throw new Fault('too-large', `A schedule file has at most ${MAX_IMPORT_BYTES / MB} MB`);
}
