export interface Uids {
  studyUid: string;
  seriesUid?: string;
  sopInstance?: string;
}

/** Where a study, series or instance is, below the root of a DICOMweb service. */
export function resourcePath({ studyUid, seriesUid, sopInstance }: Uids): string {
  const step = (name: string, uid: string | undefined): string => (uid ? `/${name}/${encodeURIComponent(uid)}` : '');
  return step('studies', studyUid) + step('series', seriesUid) + step('instances', sopInstance);
}
