import { Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';

/** The lesser facts of a table cell. */
export function SecondLine({ children }: { children: ReactNode }): ReactElement {
  return (
    <Text component="div" size="xs" c="dimmed" lh={1.3} truncate>
      {children}
    </Text>
  );
}
