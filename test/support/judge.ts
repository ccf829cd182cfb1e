/** pydicom as an outside judge of files. Use it inside `needs(PYTHON)`. */
import { fileURLToPath } from 'node:url';
import type { Dataset } from '../../server/dicom/dataset.js';
import { run } from './tools.js';

/** Debian installs pydicom for this Python alone. */
export const PYTHON = '/usr/bin/python3';

export interface Description {
  uids: [study: string, series: string, instance: string];
  datasetOffset: number;
  /** As the meta group states it, if it does. */
  syntax: string;
  /** Where in the file the value of the pixels starts. */
  pixelsAt: number | null;
  /** A binary value over 1024 bytes is left empty. A private one that states no VR also has its bytes in `untyped`. */
  json: Dataset;
}

/** Null for a file that lacks a study, series or instance UID. */
export const describeFiles = (paths: string[]) => judge<Description | null>('describe', paths);

/** The same, but quicker: the JSON has only the group that describes the image. */
export const describeImages = (paths: string[]) => judge<Description | null>('image', paths);

/** Each value by its path: its little-endian bytes in hexadecimal, or a hash of them. */
export const valuesOfFiles = (paths: string[]) =>
  judge<{ syntax: string; values: Record<string, string> }>('values', paths);

async function judge<T>(task: string, paths: string[]): Promise<T[]> {
  const script = fileURLToPath(new URL('judge.py', import.meta.url));
  const { code, stdout, stderr } = await run(PYTHON, [script, task], { input: JSON.stringify(paths) });
  if (code !== 0) throw new Error(`pydicom failed: ${stderr}`);
  return JSON.parse(stdout);
}
