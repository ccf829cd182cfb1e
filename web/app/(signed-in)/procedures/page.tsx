import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Procedures' };

export { ProceduresPage as default } from '../../../features/procedures/ProceduresPage.js';
