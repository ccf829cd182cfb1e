import { Badge, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { formatNumber } from '../../format/numbers.js';
import { allOf } from '../../format/phrases.js';

export function ArchivedMark({ study }: { study: StudyDetail }): ReactNode {
  const { archived, commitments, instanceCount } = study;
  if (commitments.length === 0) return null;
  const keepers = commitments.map(({ aeTitle, count }) =>
    count < instanceCount ? `${aeTitle} (${formatNumber(count)} of ${formatNumber(instanceCount)})` : aeTitle,
  );
  return (
    <Group gap={6} wrap="nowrap">
      <Badge flex="none" color={archived ? 'teal' : 'yellow'}>
        {archived ? 'ARCHIVED' : 'PARTLY ARCHIVED'}
      </Badge>{' '}
      <Text size="xs" c="dimmed">
        by {allOf(keepers)}
      </Text>
    </Group>
  );
}
