import { Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import classes from './layout.module.css';

interface FoldProps {
  title: string;
  hint: string;
  /** Of the folds in one group, one at a time is open. */
  group: string;
  startsOpen?: boolean;
  children: ReactNode;
}

/** A part of a form that opens when wanted. Its fields are submitted either way. */
export function Fold({ title, hint, group, startsOpen, children }: FoldProps): ReactElement {
  return (
    <details className={classes.fold} name={group} open={startsOpen}>
      <summary>
        {title}
        <Text span size="xs" c="dimmed" ml="xs">
          {hint}
        </Text>
      </summary>
      <Stack gap="sm" px="sm" pb="sm" pt={4}>
        {children}
      </Stack>
    </details>
  );
}
