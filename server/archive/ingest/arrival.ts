import type { Actor } from '../../access/audit.js';
import type { TransferSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { Fault } from '../../errors.js';

/** An object on its way in, by any door. */
export interface Arrival {
  /** A file, with or without its preamble; or a bare data set, if there is a `command`. */
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>;
  /** A device by its AE title, a person, or a command. */
  sender: Actor;
  /** What a C-STORE request said about it. */
  command?: { sopClass: string; sopInstance: string; syntax: TransferSyntax };
  /** It is refused unless it belongs to this study. */
  studyUid?: string;
  /** It is one of a folder's files, which need not be DICOM at all. If it is not, it is refused but not set aside. */
  mayBeForeign?: boolean;
  /** Shown with the object if it is set aside. */
  fileName?: string;
}

export interface Ingested {
  outcome: 'stored' | 'duplicate' | 'replaced';
  instanceId: number;
  studyId: number;
  /** It raised a conflict. */
  conflicted: boolean;
  patientId: string;
  studyUid: string;
  seriesUid: string;
  sopInstance: string;
  sopClass: string;
}

/** A refusal of an object, with its UIDs as far as they could be read. */
export class Refusal extends Fault {
  constructor(
    fault: Fault,
    readonly sopClass: string,
    readonly sopInstance: string,
  ) {
    super(fault.code, fault.message, { field: fault.field, cause: fault });
  }
}
