import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'HL7 messages' };

export { MessagesPage as default } from '../../../features/messages/MessagesPage.js';
