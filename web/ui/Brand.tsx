import { Group, Text } from '@mantine/core';
import type { ReactElement } from 'react';

export const DISCLAIMER = 'Photopeak is not a certified medical device.';

/** The mark is a gamma spectrum: the Compton plateau, then the photopeak. */
export function Brand({ size }: { size: number }): ReactElement {
  return (
    <Group gap={8} wrap="nowrap">
      <svg width={size} height={size} viewBox="0 0 32 32" aria-hidden>
        <path
          d="M2 21c4-3 7-1 10 3 2 2.5 4 2 5-3 1.2-6 2-16 4-16s2.5 12 4 18c.8 3 2 4 5 4"
          fill="none"
          stroke="var(--accent)"
          strokeWidth="2.5"
          strokeLinecap="round"
        />
      </svg>
      <Text fz={size * 0.7} fw={600}>
        Photopeak
      </Text>
    </Group>
  );
}
