import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Routing' };

export { RoutingPage as default } from '../../../features/routing/RoutingPage.js';
