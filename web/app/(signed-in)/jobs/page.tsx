import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Jobs' };

export { JobsPage as default } from '../../../features/jobs/JobsPage.js';
