import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';

export function SharedIdMark(): ReactElement {
  return (
    <Badge component="span" color="yellow" size="xs" ml={6} title="Another patient has the same patient ID">
      SHARED ID
    </Badge>
  );
}
