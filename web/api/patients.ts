import type { Page } from '../../server/contract/common.js';
import type { Topic } from '../../server/contract/events.js';
import type {
  ConflictChoice,
  Corrected,
  Correction,
  CorrectionQuery,
  Demographics,
  Patient,
  PatientQuery,
  StudyEdit,
  StudyMove,
} from '../../server/contract/patients.js';
import type { Exam } from '../../server/contract/schedule.js';
import { query, type Query } from './queries.js';
import { send } from './request.js';

/** An arriving study or order can add a patient, and changes their counts. */
const REGISTER: Topic[] = ['patients', 'studies', 'schedule'];

export const patientQueries = {
  patients: (params: PatientQuery): Query<Page<Patient>> => query(REGISTER, '/patients', params),
  patient: (id: number): Query<Patient> => query(REGISTER, `/patients/${id}`),
  exam: (studyId: number): Query<Exam> => query(['schedule', 'studies'], `/studies/${studyId}/exam`),
  corrections: (params: CorrectionQuery): Query<Page<Correction>> => query(['patients'], '/corrections', params),
};

export const patientCommands = {
  register: (body: Demographics): Promise<Patient> => send('POST', '/patients', body),
  edit: (id: number, body: Demographics): Promise<Corrected> => send('PUT', `/patients/${id}`, body),
  merge: (id: number, intoPatientId: number): Promise<Corrected> =>
    send('POST', `/patients/${id}/merge`, { intoPatientId }),
  editStudy: (id: number, body: StudyEdit): Promise<Corrected> => send('PATCH', `/studies/${id}`, body),
  moveStudy: (id: number, body: StudyMove): Promise<Corrected> => send('POST', `/studies/${id}/move`, body),
  resolve: (id: number, body: ConflictChoice): Promise<Corrected> => send('POST', `/conflicts/${id}/resolve`, body),
  undo: (id: number): Promise<void> => send('POST', `/corrections/${id}/undo`),
};
