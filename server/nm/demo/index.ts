import type { Dataset } from '../../dicom/dataset.js';
import { boneScan } from './bone-scan.js';
import { cardiacSpect } from './cardiac.js';
import { petCt } from './pet-ct.js';
import { renogram } from './renogram.js';

/** Phantom studies to try the server with. They are the same every time, so storing them again adds nothing. */
export function* demoObjects(): Iterable<Dataset> {
  yield boneScan();
  yield renogram();
  yield cardiacSpect();
  yield* petCt();
}
