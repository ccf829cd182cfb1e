import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Remote search' };

export { RemotePage as default } from '../../../features/remote/RemotePage.js';
