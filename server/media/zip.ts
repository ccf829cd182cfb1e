import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { exportFile } from '../archive/export.js';
import type { Instance } from '../archive/instances.js';
import type { Context } from '../context.js';

/** A ZIP archive with a folder for each series, streamed one object at a time and not compressed. */
export function zipInstances(ctx: Context, instances: readonly Instance[]): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const seriesIds = [...new Set(instances.map(({ seriesId }) => seriesId))];
  let reading: Readable | undefined;
  zip.on('error', (error: Error) => output.destroy(error));
  output.once('close', () => reading?.destroy());
  instances.forEach((instance, index) => {
    const name = `series-${pad(seriesIds.indexOf(instance.seriesId) + 1, 3)}/image-${pad(index + 1, 5)}.dcm`;
    zip.addReadStreamLazy(name, { compress: false }, (give) => {
      // The last entry may finish after the client has gone, and nobody would close the next one's file.
      if (output.destroyed) return;
      reading = Readable.from(exportFile(ctx, instance), { objectMode: false });
      give(
        null,
        reading.once('error', (error) => output.destroy(error)),
      );
    });
  });
  zip.end();
  return output;
}

function pad(number: number, digits: number): string {
  return String(number).padStart(digits, '0');
}
