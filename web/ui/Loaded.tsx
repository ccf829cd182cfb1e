import { Box, Loader } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { ErrorNotice } from './ErrorNotice.js';

interface LoadedProps<T> {
  query: UseQueryResult<T>;
  children: (data: T) => ReactNode;
}

/** Shows a query's data, its error or a spinner. When a refresh fails, the older data stays below the error. */
export function Loaded<T>({ query, children }: LoadedProps<T>): ReactElement {
  return (
    <>
      {query.error && (
        <Box p="xs">
          <ErrorNotice error={query.error} onRetry={() => void query.refetch()} />
        </Box>
      )}
      {query.data !== undefined && children(query.data)}
      {query.isPending && <Spinner />}
    </>
  );
}

export function Spinner(): ReactElement {
  return (
    <Box className="late" m="auto" p="xl" role="status" aria-label="Loading">
      <Loader size="sm" color="gray" />
    </Box>
  );
}
