'use client';
import { Button } from '@mantine/core';
import { IconAlertCircle } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Empty } from '../../ui/Empty.js';

export default function PageError({ error }: { error: Error }): ReactElement {
  return (
    <Empty icon={IconAlertCircle} title="This page failed" hint={error.message}>
      <Button onClick={() => location.reload()}>Reload</Button>
    </Empty>
  );
}
