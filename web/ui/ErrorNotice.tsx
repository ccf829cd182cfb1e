import { Alert, Button, Group } from '@mantine/core';
import { IconAlertCircle } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { messageOf } from '../../server/errors.js';

export function ErrorNotice({ error, onRetry }: { error: unknown; onRetry?: () => void }): ReactElement {
  return (
    <Alert color="red" icon={<IconAlertCircle />} flex="none">
      <Group justify="space-between" wrap="nowrap">
        {messageOf(error)}
        {onRetry && (
          <Button size="compact-xs" variant="default" flex="none" onClick={onRetry}>
            Try again
          </Button>
        )}
      </Group>
    </Alert>
  );
}
