import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Schedule' };

export { SchedulePage as default } from '../../../features/schedule/SchedulePage.js';
