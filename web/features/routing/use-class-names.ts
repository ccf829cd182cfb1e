import { useQuery } from '@tanstack/react-query';
import { STORAGE_CLASSES } from '../../../server/dicom/tables/storage-classes.js';
import { queries } from '../../api/queries.js';

/** Every storage class that we accept, by UID. */
export function useClassNames(): ReadonlyMap<string, string> {
  const extra = useQuery(queries.preferences()).data?.extraStorageClasses ?? [];
  return new Map([...extra.map(({ uid, name }) => [uid, name || uid] as const), ...STORAGE_CLASSES]);
}
