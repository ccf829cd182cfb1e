import { Group, Text, Title } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import classes from './layout.module.css';

interface PanelProps {
  title?: string;
  hint?: string;
  /** Filters and buttons, in the panel's top bar. */
  tools?: ReactNode;
  /** Takes the height that is left, and scrolls inside. */
  fill?: boolean;
  children: ReactNode;
}

export function Panel({ title, hint, tools, fill, children }: PanelProps): ReactElement {
  return (
    <section className={classes.panel} data-fill={fill || undefined} aria-label={title}>
      {(title ?? tools) && (
        <Group className={classes.bar} gap="xs" wrap={title ? 'nowrap' : 'wrap'}>
          {title && (
            <Group gap="sm" flex={1} align="baseline" style={{ rowGap: 0 }}>
              <Title order={2}>{title}</Title>
              {hint && (
                <Text size="xs" c="dimmed">
                  {hint}
                </Text>
              )}
            </Group>
          )}
          {tools}
        </Group>
      )}
      {children}
    </section>
  );
}
