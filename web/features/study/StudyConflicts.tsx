import { Alert, Anchor, Text } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { useDialogs } from '../../ui/dialogs.js';
import { CONFLICT_WORDS } from '../attention/conflict-words.js';
import { isBetweenPatients } from '../corrections/conflict-sides.js';
import { ConflictText } from '../corrections/ConflictText.js';
import { ResolveDialog } from '../corrections/ResolveDialog.js';
import { useHasRole } from '../session/user.js';
import { studyHref } from '../studies/links.js';

export function StudyConflicts({ study }: { study: StudyDetail }): ReactNode {
  const dialogs = useDialogs();
  const canSettle = useHasRole('technologist');
  if (study.conflicts.length === 0) return null;
  return (
    <Alert color="yellow" flex="none" mah={120} style={{ overflow: 'auto' }} icon={<IconAlertTriangle size={17} />}>
      {study.conflicts.map((conflict) => {
        const { id, kind, known, received, studyId, otherStudyId } = conflict;
        const otherId = [studyId, otherStudyId].find((candidate) => candidate !== null && candidate !== study.id);
        return (
          <Text key={id} style={{ overflowWrap: 'anywhere' }}>
            <b>{CONFLICT_WORDS[kind].title}.</b> We had: <ConflictText text={known} />. Then arrived:{' '}
            <ConflictText text={received} />.
            <Text span display="inline-block">
              {otherId && (
                <Anchor component={Link} href={studyHref(otherId)} ml="sm">
                  Open the other study
                </Anchor>
              )}
              {canSettle && isBetweenPatients(conflict) && (
                <Anchor
                  component="button"
                  ml="sm"
                  onClick={() => dialogs.open(<ResolveDialog conflict={conflict} study={study} />)}
                >
                  Say which is right
                </Anchor>
              )}
              {canSettle && (
                <Anchor component={Link} href="/attention/" ml="sm">
                  Review
                </Anchor>
              )}
            </Text>
          </Text>
        );
      })}
    </Alert>
  );
}
