'use client';
import { MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { Suspense, useState, type ReactElement, type ReactNode } from 'react';
import { isTransient } from '../api/request-error.js';
import { cssVariables, theme } from './theme.js';

export function Providers({ children }: { children: ReactNode }): ReactElement {
  const [client] = useState(createClient);
  return (
    <MantineProvider theme={theme} cssVariablesResolver={cssVariables} forceColorScheme="dark">
      <QueryClientProvider client={client}>
        <Notifications position="bottom-center" limit={3} />
        <Suspense>{children}</Suspense>
      </QueryClientProvider>
    </MantineProvider>
  );
}

function createClient(): QueryClient {
  return new QueryClient({
    defaultOptions: {
      queries: {
        // A laptop with no network can still reach its own server.
        networkMode: 'always',
        retry: (failures, error) => failures < 1 && isTransient(error),
      },
    },
  });
}
