import type { Generated } from 'kysely';
import type { Correction } from '../../contract/patients.js';

/** Unlike the index of objects, these cannot be rebuilt from the store. */
export interface CorrectionTables {
  corrections: {
    id: Generated<number>;
    kind: Correction['kind'];
    at: string;
    actor: string;
    summary: string;
    undo: string;
    undone_at: string | null;
  };
  /** What a correction changes in the objects of one study. It names them by UID, so it holds for any copy of them. */
  amendments: { id: Generated<number>; correction_ref: number; study_uid: string; scope: string; changes: string };
}
