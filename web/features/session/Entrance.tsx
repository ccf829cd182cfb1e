import { Center, Paper, Stack, Text, Title } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { Brand, DISCLAIMER } from '../../ui/Brand.js';

/** The frame of the pages that need no sign-in. */
export function Entrance({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <Center component="main" mih="100dvh" p="md">
      <Stack w={360} align="center">
        <Brand size={30} />
        <Paper withBorder radius="md" p="lg" w="100%">
          <Stack gap="sm">
            <Title order={1}>{title}</Title>
            {children}
          </Stack>
        </Paper>
        <Text size="xs" c="dimmed">
          {DISCLAIMER}
        </Text>
      </Stack>
    </Center>
  );
}
