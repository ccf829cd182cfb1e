import { Group, Title } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import classes from './layout.module.css';

interface PageProps {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}

/** Fills the window beside the navigation. Its tables scroll, so the title and the filters stay in view. */
export function Page({ title, actions, children }: PageProps): ReactElement {
  return (
    <div className={classes.page}>
      <Group justify="space-between" mih={30}>
        <Title order={1}>{title}</Title>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </div>
  );
}
