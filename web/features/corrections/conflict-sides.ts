import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Conflict, StudySummary } from '../../../server/contract/archive.js';
import type { Page } from '../../../server/contract/common.js';
import type { ConflictChoice, Patient } from '../../../server/contract/patients.js';
import { get } from '../../api/request.js';
import { isSameIdentity, type Identity } from '../patients/identity.js';

export type SideName = ConflictChoice['keep'];

export interface Side {
  patient: Patient;
  /** A known patient may have only an order. */
  study?: StudySummary;
}

export function isBetweenPatients({ kind }: Conflict): boolean {
  return kind === 'patient-details-differ' || kind === 'study-under-two-patients';
}

/** Reads `Doe^Jane, ID 123 (Issuer), born 19700131`, in which a conflict describes a patient. It states no sex. */
export function readDescribed(text: string): Identity | undefined {
  const match = /^(.*?), (?:no ID|ID (.+?)(?: \(([^()]*)\))?)(?:, born (.+))?$/s.exec(text);
  if (!match) return undefined;
  const [, name = '', id = '', issuer = '', birthDate = ''] = match;
  return { name: name === 'No name' ? '' : name, id, issuer, birthDate, sex: '' };
}

/** The two patients as they are now, since those are whom a decision changes. A conflict's own words may be older. */
export function useSides(conflict: Conflict): UseQueryResult<Record<SideName, Side>> {
  return useQuery({
    queryKey: ['conflict-sides', conflict.id],
    gcTime: 0,
    retry: false,
    queryFn: async () => {
      const [known, received] = await Promise.all([
        conflict.otherStudyId === null ? namesakeOf(conflict) : sideOf(conflict.otherStudyId),
        sideOf(conflict.studyId),
      ]);
      return { known, received };
    },
  });
}

async function sideOf(studyId: number): Promise<Side> {
  const study = await get<StudySummary>(`/studies/${studyId}`);
  return { study, patient: await get<Patient>(`/patients/${study.patientId}`) };
}

async function namesakeOf({ known }: Conflict): Promise<Side> {
  const described = readDescribed(known);
  const { items } = await get<Page<Patient>>('/patients', { text: described?.id, limit: 500 });
  const patient = described && items.find((item) => isSameIdentity({ ...item.patient, sex: '' }, described));
  if (!patient)
    throw new Error('The other side is no longer in the archive: correct the study itself, or keep it as it is');
  return { patient };
}
