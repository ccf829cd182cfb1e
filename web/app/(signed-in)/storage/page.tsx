import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Storage' };

export { StoragePage as default } from '../../../features/storage/StoragePage.js';
