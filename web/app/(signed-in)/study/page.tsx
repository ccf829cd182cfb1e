import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Study' };

export { StudyPage as default } from '../../../features/study/StudyPage.js';
