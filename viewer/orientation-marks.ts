type Found = Record<string, { Value?: unknown[] } | undefined>;

const MODALITIES_IN_STUDY = '00080061';
const PATIENT_ID = '00100020';

/**
 * OHIF gives every frame of an NM object the first detector's marks, which swaps left and right on a posterior view.
 * The style sheet hides all marks until this has found that the patient, whose priors can be opened too, has no NM.
 */
export async function showMarksUnlessNm(): Promise<void> {
  const uids = new URLSearchParams(location.search).getAll('StudyInstanceUIDs').join(',');
  const studies = uids ? await search({ StudyInstanceUID: uids }) : [];
  const ids = studies.map((study) => study[PATIENT_ID]?.Value?.[0]).filter((id) => typeof id === 'string');
  for (const id of new Set(ids))
    studies.push(...(await search({ PatientID: id, ModalitiesInStudy: 'NM', limit: '1' })));
  const hasNm = studies.some((study) => study[MODALITIES_IN_STUDY]?.Value?.includes('NM'));
  document.documentElement.dataset.marks = studies.length > 0 && !hasNm ? 'shown' : 'hidden';
}

async function search(query: Record<string, string>): Promise<Found[]> {
  const response = await fetch(`/dicom-web/studies?${new URLSearchParams(query).toString()}`);
  if (!response.ok) throw new Error(`The archive answered ${response.status}`);
  return response.status === 204 ? [] : ((await response.json()) as Found[]);
}
