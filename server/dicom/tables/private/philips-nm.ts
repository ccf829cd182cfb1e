import type { PrivateTable } from './table.js';

/** Philips JETStream. Its statement prints Current Segment with the creator's tag, (7051,0010); it is element 00. */
export const PHILIPS_NM: PrivateTable = {
  'PHILIPS NM -Private': [
    ['7051xx00', 'Current Segment', 'US'],
    ['7051xx01', 'Number of Segments', 'US'],
    ['7051xx02', 'Segment Start Position', 'FL'],
    ['7051xx03', 'Segment Stop Position', 'FL'],
    ['7051xx04', 'Rel. COR offset - X dir.', 'FL'],
    ['7051xx05', 'Rel. COR offset - Z dir.', 'FL'],
    ['7051xx06', 'Current Rotation Number', 'US'],
    ['7051xx07', 'Number of Rotations', 'US'],
    ['7051xx10', 'Alignment Translations', 'DS'],
    ['7051xx11', 'Alignment Rotations', 'DS'],
    ['7051xx12', 'Alignment Timestamp', 'DS'],
  ],
};
