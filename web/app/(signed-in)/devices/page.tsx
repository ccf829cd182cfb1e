import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Devices' };

export { DevicesPage as default } from '../../../features/devices/DevicesPage.js';
