import { EmptyState } from '@mantine/core';
import type { TablerIcon } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';

interface EmptyProps {
  icon: TablerIcon;
  title: string;
  /** What to do next. */
  hint: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, hint, children }: EmptyProps): ReactElement {
  return (
    <EmptyState size="sm" m="auto" p="lg" maw={640} icon={<Icon stroke={1.3} />} title={title} description={hint}>
      {children && <EmptyState.Actions>{children}</EmptyState.Actions>}
    </EmptyState>
  );
}
