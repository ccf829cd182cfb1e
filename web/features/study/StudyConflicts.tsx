import { Alert, Anchor, Text } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { CONFLICT_WORDS } from '../attention/conflict-words.js';
import { useHasRole } from '../session/user.js';
import { studyHref } from '../studies/links.js';

export function StudyConflicts({ study }: { study: StudyDetail }): ReactNode {
  const canSettle = useHasRole('technologist');
  if (study.conflicts.length === 0) return null;
  return (
    <Alert color="yellow" flex="none" mah={120} style={{ overflow: 'auto' }} icon={<IconAlertTriangle size={17} />}>
      {study.conflicts.map(({ id, kind, known, received, studyId, otherStudyId }) => {
        const otherId = [studyId, otherStudyId].find((candidate) => candidate !== null && candidate !== study.id);
        return (
          <Text key={id} style={{ overflowWrap: 'anywhere' }}>
            <b>{CONFLICT_WORDS[kind].title}.</b> We had: <bdi>{known}</bdi>. Then arrived: <bdi>{received}</bdi>.
            {otherId && (
              <Anchor component={Link} href={studyHref(otherId)} ml="sm">
                Open the other study
              </Anchor>
            )}
            {canSettle && (
              <Anchor component={Link} href="/attention/" ml="sm">
                Review
              </Anchor>
            )}
          </Text>
        );
      })}
    </Alert>
  );
}
