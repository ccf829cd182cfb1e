import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Patients' };

export { PatientsPage as default } from '../../../features/patients/PatientsPage.js';
