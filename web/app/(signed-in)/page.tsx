import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Studies' };

export { StudiesPage as default } from '../../features/studies/StudiesPage.js';
