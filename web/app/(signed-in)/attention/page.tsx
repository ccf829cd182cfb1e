import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Attention' };

export { AttentionPage as default } from '../../../features/attention/AttentionPage.js';
