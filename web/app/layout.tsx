import '@mantine/core/styles.css';
import '@mantine/notifications/styles.css';
import '../shell/global.css';
import type { Metadata } from 'next';
import type { ReactElement, ReactNode } from 'react';
import { Providers } from '../shell/Providers.js';

/** Titles never name a patient, because browsers keep them in their history. */
export const metadata: Metadata = { title: { default: 'Photopeak', template: '%s · Photopeak' } };

export default function RootLayout({ children }: { children: ReactNode }): ReactElement {
  return (
    <html lang="en" data-mantine-color-scheme="dark">
      <body>
        <noscript>Photopeak needs JavaScript.</noscript>
        <Providers>{children}</Providers>
      </body>
    </html>
  );
}
