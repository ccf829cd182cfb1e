import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Users and tokens' };

export { UsersPage as default } from '../../../features/users/UsersPage.js';
