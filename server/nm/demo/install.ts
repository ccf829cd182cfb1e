import { setImmediate } from 'node:timers/promises';
import { ingest } from '../../archive/ingest/index.js';
import type { Context } from '../../context.js';
import { writeFile } from '../../dicom/write/part10.js';
import { demoObjects } from './index.js';

/** The phantoms are the same every time, so adding them again changes nothing. */
export async function addDemoStudies(ctx: Context): Promise<void> {
  for (const object of demoObjects()) {
    await ingest(ctx, { bytes: [writeFile(object)], sender: { name: 'demo', address: '' } });
    await setImmediate();
  }
}
