import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Hl7Outcome } from '../../../server/contract/hl7.js';

const LOOKS: Record<Hl7Outcome, { label: string; color: string; meaning: string }> = {
  accepted: { label: 'Accepted', color: 'teal', meaning: 'AA: taken' },
  error: { label: 'Error', color: 'red', meaning: 'AE: understood, but not applied' },
  rejected: { label: 'Rejected', color: 'orange', meaning: 'AR: turned away' },
};

export function Outcome({ outcome }: { outcome: Hl7Outcome }): ReactElement {
  const { label, color, meaning } = LOOKS[outcome];
  return (
    <Badge color={color} title={meaning}>
      {label}
    </Badge>
  );
}
