/** The data sets of the Storage Commitment Push Model (PS3.4 J.3). */
import { dataset, getItems, getNumber, getString, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';

export interface Reference {
  sopClass: string;
  sopInstance: string;
  /** In a report, why it is not committed. */
  failure?: number;
}

export interface Transaction {
  uid: string;
  references: Reference[];
}

/** For a request or a report. */
export function writeTransaction({ uid, references }: Transaction): Dataset {
  const items = (failed: boolean): Dataset[] | undefined => {
    const chosen = references.filter(({ failure }) => (failure !== undefined) === failed);
    if (chosen.length === 0) return undefined;
    return chosen.map(({ sopClass, sopInstance, failure }) =>
      dataset({ ReferencedSOPClassUID: sopClass, ReferencedSOPInstanceUID: sopInstance, FailureReason: failure }),
    );
  };
  return dataset({ TransactionUID: uid, ReferencedSOPSequence: items(false), FailedSOPSequence: items(true) });
}

export function readTransaction(source: Dataset): Transaction {
  const reference = (item: Dataset): Reference => ({
    sopClass: getString(item, 'ReferencedSOPClassUID'),
    sopInstance: getString(item, 'ReferencedSOPInstanceUID'),
  });
  const references = [
    ...getItems(source, 'ReferencedSOPSequence').map(reference),
    ...getItems(source, 'FailedSOPSequence').map((item) => ({
      ...reference(item),
      failure: getNumber(item, 'FailureReason') ?? 0x0110,
    })),
  ];
  const uid = getString(source, 'TransactionUID');
  if (!uid) throw new Fault('invalid', 'TransactionUID is missing', { field: 'TransactionUID' });
  if (references.length === 0)
    throw new Fault('invalid', 'ReferencedSOPSequence names no instance', { field: 'ReferencedSOPSequence' });
  return { uid, references };
}
